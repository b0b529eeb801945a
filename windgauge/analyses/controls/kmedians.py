"""k-medians, which scikit-learn lacks."""

from typing import NamedTuple, Self

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import kmeans_plusplus
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats, Ints


class KMedians(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Clusters around coordinate-wise medians, by Manhattan distance.

    Of `n_init` runs from k-means++ starts, it keeps the one with the least `inertia_`: the sum of
    the distances from each point to its centre.
    """

    def __init__(self, n_clusters: int = 8, n_init: int = 5, random_state: int | None = None):
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.random_state = random_state

    def fit(self, X: Floats, y: object = None) -> Self:
        """Find the centres of `X`, which is (points, coordinates)."""
        points = validate_data(self, X, dtype=float)
        rng = check_random_state(self.random_state)
        runs = []
        for _ in range(self.n_init):
            start, _indices = kmeans_plusplus(points, self.n_clusters, random_state=rng)
            runs.append(_converge(points, start))
        best = min(runs, key=lambda run: run.inertia)
        self.inertia_ = best.inertia
        self.cluster_centers_ = best.centres
        self.labels_ = _nearest_centre(points, best.centres)
        return self

    def predict(self, X: Floats) -> Ints:
        """The label of each point's nearest centre."""
        check_is_fitted(self)
        points = validate_data(self, X, dtype=float, reset=False)
        return _nearest_centre(points, self.cluster_centers_)


class _Run(NamedTuple):
    inertia: float
    centres: Floats


def _nearest_centre(points: Floats, centres: Floats) -> Ints:
    return np.asarray(cdist(points, centres, "cityblock").argmin(axis=1))


def _converge(points: Floats, centres: Floats) -> _Run:
    """Move each centre, in place, to the median of its points until the inertia stops falling."""
    previous_inertia = np.inf
    while True:
        distances = cdist(points, centres, "cityblock")
        inertia = float(distances.min(axis=1).sum())
        if inertia >= previous_inertia:
            return _Run(inertia, centres)
        previous_inertia = inertia
        labels = distances.argmin(axis=1)
        for label in np.unique(labels):
            centres[label] = np.median(points[labels == label], axis=0)
