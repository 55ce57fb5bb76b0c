"""Running a scikit-learn style estimator so that it always gives exactly the groups asked for."""

import warnings
from typing import Any

import numpy as np

from .groups import Floats, Ints, fill_empty_groups


def fit_labels(estimator: Any, points: Floats, rng: np.random.Generator) -> Ints:
    """The estimator's labels, seeded from ``rng``, with no group left empty."""
    from sklearn.exceptions import ConvergenceWarning

    groups = estimator.n_clusters
    # Rounded, because the library cannot tell closer points apart.
    sites, labels = np.unique(points.round(7), axis=0, return_inverse=True)
    # With no more sites than groups the answer is plain, and the library may fail to find it.
    if len(sites) > groups:
        estimator.random_state = int(rng.integers(2**31))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # empty groups, filled below
            labels = estimator.fit(points).labels_
    return fill_empty_groups(points, labels.ravel(), groups)
