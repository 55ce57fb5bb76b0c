import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from harness_plugins.grouping.transport import assign


@pytest.mark.parametrize("seed", range(40))
def test_the_assignment_is_as_cheap_as_scipys(seed):
    rng = np.random.default_rng(seed)
    limits = rng.integers(2, 7, size=rng.integers(1, 8))
    targets = limits.sum() - seed % 2
    costs = rng.random((targets, len(limits))).round(1 + seed % 3)  # with ties
    labels = assign(costs, limits)
    by_slot = costs.repeat(limits, axis=1)
    assert (np.bincount(labels, minlength=len(limits)) <= limits).all()
    assert costs[np.arange(targets), labels].sum() == pytest.approx(
        by_slot[linear_sum_assignment(by_slot)].sum()
    )
