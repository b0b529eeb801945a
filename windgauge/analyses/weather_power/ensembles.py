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
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.analyses.weather_power.clusterings import Canopy, FarthestFirst, cluster_count
from windgauge.data.arrays import Floats, Ints
from windgauge.modelling.folds import time_folds

MIN_CLUSTER_ROWS = 100  # for a model of its own
STACK_FOLDS = 2  # each costs a fit of all four ensembles
# The stack's ridge penalty, as a share of the target's sum of squares, so that units do not matter.
STACK_PENALTY_SHARE = 1e-4
STACK_PENALTY_FLOOR = 1e-9  # for a constant target

# The paper's four clusterings, each built from a number of clusters and a seed.
CLUSTERINGS: dict[str, Callable[[int, int | None], Any]] = {
    "kmeans": lambda count, seed: KMeans(count, n_init=1, random_state=seed),
    "em": lambda count, seed: GaussianMixture(
        count, covariance_type="diag", tol=0.01, random_state=seed
    ),
    "farthest_first": lambda count, seed: FarthestFirst(count, seed),
    "canopy": lambda count, seed: Canopy(count, random_state=seed),
}


def boosted_forests(rounds: int, seed: int | None) -> AdaBoostRegressor:
    """AdaBoost over `rounds` small random forests, not yet fitted.

    Small samples and leaves of several rows stand in for the pruning of the paper's trees.
    """
    forest = RandomForestRegressor(
        n_estimators=10, min_samples_leaf=3, max_features=0.8, max_samples=0.2
    )
    return AdaBoostRegressor(forest, n_estimators=rounds, learning_rate=0.1, random_state=seed)


class LayeredEnsemble(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Clusters the weather, and fits boosted forests to each cluster.

    `clustering` is a key of CLUSTERINGS. `clusters` is their number; without it, `cluster_count`
    chooses. `rounds` are AdaBoost's. The rows of a cluster that is too small for a model of its
    own join the nearest one that is large enough.
    """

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
        """Cluster the standardised X, (rows, features), and fit each cluster's y, (rows,)."""
        features, target = validate_data(self, X, y, y_numeric=True)
        self.scaler_ = StandardScaler().fit(features)
        points = self.scaler_.transform(features)
        count = self.clusters or cluster_count(points, self.random_state).chosen
        self.clusterer_ = CLUSTERINGS[self.clustering](count, self.random_state).fit(points)

        labels = self.clusterer_.predict(points)
        sizes = np.bincount(labels)
        # The largest cluster is kept, however small it is.
        self.kept_ = np.flatnonzero(sizes >= min(MIN_CLUSTER_ROWS, sizes.max()))
        self.centres_ = np.array([points[labels == cluster].mean(axis=0) for cluster in self.kept_])

        kept_labels = self._kept_labels(features)
        self.models_: dict[int, AdaBoostRegressor] = {}
        for cluster in self.kept_:
            rows = kept_labels == cluster
            model = boosted_forests(self.rounds, self.random_state)
            self.models_[int(cluster)] = model.fit(features[rows], target[rows])
        return self

    def predict(self, X: Floats) -> Floats:
        """Each row's prediction by the model of its cluster."""
        check_is_fitted(self)
        features = validate_data(self, X, reset=False)
        labels = self._kept_labels(features)
        predicted = np.empty(len(features))
        for cluster in np.unique(labels):
            rows = labels == cluster
            predicted[rows] = self.models_[cluster].predict(features[rows])
        return predicted

    def _kept_labels(self, features: Floats) -> Ints:
        """Each row's cluster; or if that has no model, the nearest that has."""
        points = self.scaler_.transform(features)
        labels = self.clusterer_.predict(points)
        nearest_kept = self.kept_[pairwise_distances_argmin(points, self.centres_)]
        return np.asarray(np.where(np.isin(labels, self.kept_), labels, nearest_kept))


class Stack(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Ridge regression on the four layered ensembles' out-of-fold predictions.

    The rows must be in order of time. Fitted to in-sample predictions, as in the paper, the
    weights would reward whichever ensemble overfits most. `rounds` are AdaBoost's.
    """

    def __init__(self, rounds: int = 10, random_state: int | None = None) -> None:
        self.rounds = rounds
        self.random_state = random_state

    def fit(self, X: Floats, y: Floats) -> Self:
        """Weigh the ensembles in blocks of time, and then fit them to all of X and y."""
        features, target = validate_data(self, X, y, y_numeric=True)
        count = cluster_count(StandardScaler().fit_transform(features), self.random_state).chosen
        ensembles = [
            LayeredEnsemble(name, count, self.rounds, self.random_state) for name in CLUSTERINGS
        ]
        # An estimator is given no times. Ten minutes a row sets the gap between the folds.
        nominal_time = np.arange(len(target)).astype("datetime64[10m]")
        out_of_fold = np.empty((len(target), len(ensembles)))
        for fold in time_folds(nominal_time, STACK_FOLDS):
            for column, ensemble in enumerate(ensembles):
                model = clone(ensemble).fit(features[fold.train], target[fold.train])
                out_of_fold[fold.test, column] = model.predict(features[fold.test])

        penalty = STACK_PENALTY_SHARE * len(target) * np.var(target) + STACK_PENALTY_FLOOR
        self.meta_ = Ridge(alpha=penalty).fit(out_of_fold, target)
        self.layers_ = [ensemble.fit(features, target) for ensemble in ensembles]
        return self

    def predict(self, X: Floats) -> Floats:
        """The weighted sum of the ensembles' predictions."""
        check_is_fitted(self)
        features = validate_data(self, X, reset=False)
        predictions = np.column_stack([ensemble.predict(features) for ensemble in self.layers_])
        return np.asarray(self.meta_.predict(predictions))
