"""Node counts mean what the manual says, and match the textbook searches."""

import heapq
import math
from dataclasses import replace

import numpy as np
import pytest

from harness import PathProblem, Terrain
from harness_plugins.alt import Alt
from harness_plugins.astar import AStar
from harness_plugins.dijkstra import Dijkstra
from harness_plugins.search.grid import build_grid
from harness_plugins.tewa_star import TewaStar


def rough_problem(seed, side):
    """Random heights and penalties leave no ties, so the textbook order is unique."""
    rng = np.random.default_rng(seed)
    blocked = rng.random((side, side)) < 0.1
    blocked[:3, :3] = blocked[-3:, -3:] = False
    heights, penalty = rng.normal(0, 8, blocked.shape), rng.random(blocked.shape)
    terrain = Terrain(heights, (30, 20), blocked=blocked, penalty=penalty)
    goal = (side - 2, side - 3)
    return PathProblem(terrain, (2, 1), goal, neighbourhood=(4, 8, 16)[seed % 3], trace=True)


def paper_heuristic(problem, a1, b1):
    rows, cols = np.indices(problem.terrain.shape)
    distance = np.hypot((rows - problem.goal[0]) * 20, (cols - problem.goal[1]) * 30)
    return a1 * distance + b1 * np.abs(problem.elevation - problem.elevation[problem.goal])


def textbook(problem, estimate):
    """A* with a closed list: its route, the cells it closed, and the number it reached."""
    cost, parent, closed = {problem.start: 0.0}, {}, np.zeros(problem.terrain.shape, bool)
    heap = [(0.0, problem.start)]
    while not closed[problem.goal]:
        _, cell = heapq.heappop(heap)
        if closed[cell]:
            continue
        closed[cell] = True
        for to, step in () if cell == problem.goal else problem.neighbours(cell):
            if not closed[to] and cost[cell] + step < cost.get(to, math.inf):
                cost[to], parent[to] = cost[cell] + step, cell
                heapq.heappush(heap, (cost[to] + estimate[to], to))
    route = [problem.goal]
    while route[-1] != problem.start:
        route.append(parent[route[-1]])
    return route[::-1], closed, len(cost)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("a1", "b1"), [(0, 0), (1.2, 2), (1, 6), (1.7, 0), (4, 10)])
def test_dijkstra_and_weighted_searches_are_the_textbook_ones(seed, a1, b1):
    problem = rough_problem(seed, 60)
    cells, closed, reached = textbook(problem, paper_heuristic(problem, a1, b1))
    route = (TewaStar(a1, b1) if a1 else Dijkstra()).find_path(problem, None)
    np.testing.assert_array_equal(route.cells, cells)
    np.testing.assert_array_equal(route.expanded, closed)
    assert (route.nodes_expanded, route.nodes_generated) == (closed.sum(), reached)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("plugin", "b1"), [(AStar(), 0), (TewaStar(), 2)], ids=["astar", "tewa"])
def test_exact_searches_expand_what_they_must_and_at_most_a_bucket_more(
    least_costs, seed, plugin, b1
):
    problem = rough_problem(seed, 120)
    keys = least_costs(problem) + paper_heuristic(problem, 1, b1)
    route = plugin.find_path(problem, None)
    assert route.expanded[keys < keys[problem.goal] - 1e-6].all()
    assert keys[route.expanded].max() <= keys[problem.goal] + build_grid(problem).typical_cost / 16
    assert route.nodes_expanded == route.expanded.sum() <= route.nodes_generated


@pytest.mark.parametrize("neighbourhood", [4, 8, 16])
@pytest.mark.parametrize("goal", [(199, 149), (40, 149), (199, 7), (100, 50)])
def test_grid_heuristic_leads_straight_across_an_empty_map(neighbourhood, goal):
    terrain = Terrain(np.zeros((200, 150)), (30, 17))
    problem = PathProblem(terrain, (0, 0), goal, neighbourhood=neighbourhood)
    route = TewaStar(heuristic="grid").find_path(problem, None)
    assert len(route.cells) <= route.nodes_expanded <= 1.01 * len(route.cells)


def test_each_better_heuristic_expands_fewer_cells():
    problem = rough_problem(1, 120)
    plugins = [Dijkstra(), AStar(), TewaStar(), TewaStar(heuristic="grid"), Alt()]
    counts = [plugin.find_path(problem, None).nodes_expanded for plugin in plugins]
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] < counts[-2] / 3


def test_trace_is_given_only_when_asked_for_and_changes_nothing():
    problem = rough_problem(0, 60)
    traced, plain = (AStar().find_path(replace(problem, trace=on), None) for on in (True, False))
    assert plain.expanded is None
    assert plain.nodes_expanded == traced.expanded.sum()
    np.testing.assert_array_equal(plain.cells, traced.cells)
