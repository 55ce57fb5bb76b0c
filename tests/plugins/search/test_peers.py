import sys
from dataclasses import replace

import numpy as np
import pytest

from harness import PathProblem, Terrain, Unsupported
from harness_plugins.pyastar2d import Pyastar2d
from harness_plugins.scipy_dijkstra import ScipyDijkstra
from harness_plugins.skimage_mcp import SkimageMcp

MODULES = {SkimageMcp: "skimage.graph", Pyastar2d: "pyastar2d"}
HILLS = Terrain(np.arange(16.0).reshape(4, 4), blocked=np.eye(4, k=2), penalty=np.eye(4))
EXPRESSIBLE = PathProblem(HILLS, (0, 0), (3, 3), neighbourhood=4, b=0)


def installed(peer):
    pytest.importorskip(MODULES[peer])
    return peer()


def test_scipy_solves_every_problem(random_problem, assert_cheapest):
    for seed in range(150):
        assert_cheapest(random_problem(seed), ScipyDijkstra())


@pytest.mark.parametrize("neighbourhood", [4, 8])
def test_skimage_is_exact_on_a_cost_raster(random_problem, assert_cheapest, neighbourhood):
    peer = installed(SkimageMcp)
    rules = {"neighbourhood": neighbourhood, "corner_cutting": neighbourhood == 8}
    for seed in range(100):
        assert_cheapest(random_problem(seed, b=0, distance="planar", **rules), peer)


@pytest.mark.parametrize(("a", "c"), [(1, 1), (1e-3, 1e-2), (1e5, 1e4)])
def test_pyastar2d_is_exact_to_float32(random_problem, assert_cheapest, a, c):
    peer = installed(Pyastar2d)
    rules = {"neighbourhood": 4, "distance": "planar", "cell_size": 30}
    for seed in range(60):
        assert_cheapest(random_problem(seed, a=a, b=0, c=c, **rules), peer, rel=1e-6)


@pytest.mark.parametrize("peer", MODULES)
def test_a_peer_is_right_or_declines(random_problem, assert_cheapest, peer):
    plugin, solved = installed(peer), 0
    for seed in range(400):
        problem = random_problem(seed)
        try:
            prepared = plugin.prepare(replace(problem, goal=problem.start))
        except Unsupported:
            continue
        assert_cheapest(replace(problem, prepared=prepared), plugin, plugin, rel=1e-6)
        solved += 1
    assert solved >= 5


def test_pyastar2d_weights_keep_its_heuristic_tight():
    weights = installed(Pyastar2d).prepare(replace(EXPRESSIBLE, a=40, c=20))
    assert np.unique(weights).tolist() == [1, 1.5, np.inf]


@pytest.mark.parametrize(
    ("peer", "change", "reason"),
    [
        (SkimageMcp, {"b": 2}, "weights.b=0"),
        (SkimageMcp, {"distance": "surface"}, "distance=planar"),
        (SkimageMcp, {"neighbourhood": 8}, "corner_cutting=true"),
        (SkimageMcp, {"neighbourhood": 16}, "knight"),
        (Pyastar2d, {"b": 2}, "weights.b=0"),
        (Pyastar2d, {"neighbourhood": 8}, "neighbourhood=4"),
        (Pyastar2d, {"terrain": Terrain(np.zeros((4, 4)), (1, 2))}, "square cells"),
        (Pyastar2d, {"a": 0}, "above 0"),
        (Pyastar2d, {"c": 1e9}, "float32"),
    ],
)
def test_skips_with_the_reason(peer, change, reason):
    with pytest.raises(Unsupported, match=reason):
        installed(peer).find_path(replace(EXPRESSIBLE, **change), None)


@pytest.mark.parametrize("peer", MODULES)
def test_an_absent_library_is_a_skip(peer, monkeypatch):
    monkeypatch.setitem(sys.modules, MODULES[peer], None)
    with pytest.raises(Unsupported, match="'peers' extra"):
        peer().find_path(EXPRESSIBLE, None)
