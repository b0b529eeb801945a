"""k-medians, which scikit-learn lacks."""

from typing import Self

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import kmeans_plusplus
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats, Ints


class KMedians(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Clusters around coordinate-wise medians, by Manhattan distance."""

    def __init__(self, n_clusters: int = 8, n_init: int = 5, random_state: int | None = None):
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.random_state = random_state

    def fit(self, X: Floats, y: object = None) -> Self:
        points = validate_data(self, X, dtype=float)
        rng = check_random_state(self.random_state)
        starts = (
            kmeans_plusplus(points, self.n_clusters, random_state=rng)[0]
            for _ in range(self.n_init)
        )
        self.inertia_, self.cluster_centers_ = min(
            (_settled(points, centres) for centres in starts), key=lambda found: found[0]
        )
        self.labels_ = cdist(points, self.cluster_centers_, "cityblock").argmin(axis=1)
        return self

    def predict(self, X: Floats) -> Ints:
        check_is_fitted(self)
        points = validate_data(self, X, dtype=float, reset=False)
        return np.asarray(cdist(points, self.cluster_centers_, "cityblock").argmin(axis=1))


def _settled(points: Floats, centres: Floats) -> tuple[float, Floats]:
    cost = np.inf
    while True:
        distances = cdist(points, centres, "cityblock")
        before, cost = cost, float(distances.min(axis=1).sum())
        if cost >= before:
            return cost, centres
        labels = distances.argmin(axis=1)
        for label in np.unique(labels):
            centres[label] = np.median(points[labels == label], axis=0)
