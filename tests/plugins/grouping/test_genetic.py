import pytest

from harness import ClusterProblem
from harness_plugins.genetic import Genetic


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_least_sum_of_distances_on_a_small_field(
    seed, small_field, judged, brute_force
):
    points = small_field(seed, 9)
    problem = ClusterProblem(points, 3, capacity=None, objective="cost", manifold_prices=None)
    assert judged(Genetic(), problem).metrics["cost"] == pytest.approx(brute_force(problem))


def test_evolving_beats_the_first_population(small_field, judged):
    problem = ClusterProblem(small_field(0, 60), 8)
    first, evolved = (judged(Genetic(generations=n), problem).metrics for n in (1, 500))
    assert evolved["distance_sum_m"] < 0.97 * first["distance_sum_m"]


def test_the_radius_is_penalised(judged):
    # The shortest grouping leaves the outlier with one of the bunches.
    points = [[0, 0]] * 8 + [[100, 0]] * 8 + [[400, 0]]
    assert judged(Genetic(), ClusterProblem(points, 2, capacity=None)).metrics["max_radius_m"] > 200
    assert judged(Genetic(), ClusterProblem(points, 2, capacity=None, max_radius=60)).status == "ok"
