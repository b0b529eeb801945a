"""Chen's ensembles: boosted forests, one for each cluster of the weather, and their stack."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.cluster import KMeans
from sklearn.ensemble import AdaBoostRegressor, RandomForestRegressor
from sklearn.linear_model import Ridge
from sklearn.metrics import pairwise_distances_argmin
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import StandardScaler

from windgauge.analyses.weather_power.clusterings import Canopy, FarthestFirst, cluster_count
from windgauge.data.arrays import Floats, Ints
from windgauge.modelling.folds import time_folds

TINY_ROWS, STACK_FOLDS = 100, 2
CLUSTERINGS: dict[str, Callable[[int, int | None], Any]] = {
    "kmeans": lambda count, seed: KMeans(count, n_init=1, random_state=seed),
    "em": lambda count, seed: GaussianMixture(
        count, covariance_type="diag", tol=0.01, random_state=seed
    ),
    "farthest_first": lambda count, seed: FarthestFirst(count, seed),
    "canopy": lambda count, seed: Canopy(count, random_state=seed),
}


def boosted_forests(rounds: int, seed: int | None) -> AdaBoostRegressor:
    """Small samples and leaves of several rows stand in for the pruning of the paper's trees."""
    forest = RandomForestRegressor(10, min_samples_leaf=3, max_features=0.8, max_samples=0.2)
    return AdaBoostRegressor(forest, n_estimators=rounds, learning_rate=0.1, random_state=seed)


class LayeredEnsemble(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A cluster with too few rows for a model of its own joins the nearest one that has enough."""

    def __init__(
        self,
        clustering: str = "kmeans",
        clusters: int | None = None,
        rounds: int = 10,
        random_state: int | None = None,
    ) -> None:
        self.clustering = clustering
        self.clusters = clusters
        self.rounds = rounds
        self.random_state = random_state

    def fit(self, X: Floats, y: Floats) -> Self:
        self.scaler_ = StandardScaler().fit(X)
        points = self.scaler_.transform(X)
        count = self.clusters or cluster_count(points, self.random_state).chosen
        self.clusterer_ = CLUSTERINGS[self.clustering](count, self.random_state).fit(points)
        sizes = np.bincount(labels := self.clusterer_.predict(points))
        self.kept_ = np.flatnonzero(sizes >= min(TINY_ROWS, sizes.max()))
        self.centres_ = np.array([points[labels == cluster].mean(axis=0) for cluster in self.kept_])
        labels, model = self._labels(X), boosted_forests(self.rounds, self.random_state)
        self.models_ = {k: clone(model).fit(X[labels == k], y[labels == k]) for k in self.kept_}
        return self

    def predict(self, X: Floats) -> Floats:
        labels, predicted = self._labels(X), np.empty(len(X))
        for cluster in np.unique(labels):
            predicted[labels == cluster] = self.models_[cluster].predict(X[labels == cluster])
        return predicted

    def _labels(self, features: Floats) -> Ints:
        points = self.scaler_.transform(features)
        labels, nearest = (
            self.clusterer_.predict(points),
            pairwise_distances_argmin(points, self.centres_),
        )
        return np.asarray(np.where(np.isin(labels, self.kept_), labels, self.kept_[nearest]))


class Stack(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Ridge regression on the four layered ensembles' out-of-fold predictions.

    The rows must be in order of time. Fitted to in-sample predictions, as in the paper, the
    weights would reward whichever ensemble overfits most.
    """

    def __init__(self, rounds: int = 10, random_state: int | None = None) -> None:
        self.rounds = rounds
        self.random_state = random_state

    def fit(self, X: Floats, y: Floats) -> Self:
        count = cluster_count(StandardScaler().fit_transform(X), self.random_state).chosen
        layers = [
            LayeredEnsemble(name, count, self.rounds, self.random_state) for name in CLUSTERINGS
        ]
        unseen = np.empty((len(y), len(layers)))
        for fold in time_folds(np.arange(len(y)).astype("datetime64[10m]"), STACK_FOLDS):
            for j, layer in enumerate(layers):
                unseen[fold.test, j] = (
                    clone(layer).fit(X[fold.train], y[fold.train]).predict(X[fold.test])
                )
        self.meta_ = Ridge(alpha=1e-4 * len(y) * np.var(y) + 1e-9).fit(unseen, y)
        self.layers_ = [layer.fit(X, y) for layer in layers]
        return self

    def predict(self, X: Floats) -> Floats:
        return np.asarray(
            self.meta_.predict(np.column_stack([one.predict(X) for one in self.layers_]))
        )
