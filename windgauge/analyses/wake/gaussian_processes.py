"""Gaussian processes with a squared-exponential kernel: an exact one, and one for many rows."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.cluster import kmeans_plusplus
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats

STEERED_DEG = 5


class BalancedGP(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The exact one of Post et al., on as many steered rows as unsteered ones.

    The last column is the target yaw offset. It balances the sample, and is no feature. The kernel
    is fitted by its likelihood, at a cost of the rows cubed, so `rows` caps the sample.
    """

    def __init__(self, rows: int = 1500, random_state: int | None = None) -> None:
        self.rows = rows
        self.random_state = random_state

    def fit(self, X: Floats, y: Floats) -> Self:
        features, target = validate_data(
            self, X, y, dtype=float, y_numeric=True, ensure_min_features=2
        )
        rng, is_steered = (
            check_random_state(self.random_state),
            np.abs(features[:, -1]) >= STEERED_DEG,
        )
        groups = [rows for rows in map(np.flatnonzero, (is_steered, ~is_steered)) if len(rows) > 10]
        groups = groups or [np.arange(len(target))]
        each = min(self.rows // len(groups), *map(len, groups))
        sample = np.concatenate([rng.choice(rows, each, replace=False) for rows in groups])
        kernel = ConstantKernel() * RBF(np.ones(features.shape[1] - 1), (0.1, 100)) + WhiteKernel(
            0.25
        )
        self.model_ = make_pipeline(
            StandardScaler(), GaussianProcessRegressor(kernel, normalize_y=True)
        )
        self.model_.fit(features[sample, :-1], target[sample])
        return self

    def predict(self, X: Floats) -> Floats:
        check_is_fitted(self)
        features = validate_data(self, X, dtype=float, reset=False)[:, :-1]
        parts = np.array_split(features, 1 + len(features) // 5000)
        return np.concatenate([self.model_.predict(part) for part in parts])


class SparseGP(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """All rows, projected on inducing points (the subset of regressors).

    Length scales are in standard deviations: `first` for the first column, `rest` for the others.
    """

    def __init__(
        self,
        first: float = 0.8,
        rest: float = 2.5,
        noise: float = 1.0,
        points: int = 200,
        random_state: int | None = None,
    ) -> None:
        self.first = first
        self.rest = rest
        self.noise = noise
        self.points = points
        self.random_state = random_state

    def fit(self, X: Floats, y: Floats) -> Self:
        features, target = validate_data(self, X, y, dtype=float, y_numeric=True)
        self.scaler_, self.mean_ = StandardScaler().fit(features), target.mean()
        inputs = self._inputs(features[:: 1 + len(features) // 1500])
        self.points_ = kmeans_plusplus(
            inputs, min(self.points, len(inputs)), random_state=self.random_state, n_local_trials=1
        )[0]
        self.prior_ = rbf_kernel(self.points_, gamma=0.5) + 1e-6 * np.eye(len(self.points_))
        basis = self.basis(features)
        self.weights_ = self.solved(basis.T @ basis, (target - self.mean_) @ basis)
        return self

    def predict(self, X: Floats) -> Floats:
        check_is_fitted(self)
        features = validate_data(self, X, dtype=float, reset=False)
        return np.asarray(self.basis(features) @ self.weights_ + self.mean_)

    def basis(self, features: Floats) -> Floats:
        return np.asarray(rbf_kernel(self._inputs(features), self.points_, gamma=0.5))

    def solved(self, products: Floats, with_target: Floats) -> Floats:
        return np.asarray(np.linalg.solve(products + self.noise * self.prior_, with_target))

    def _inputs(self, features: Floats) -> Floats:
        lengths = [self.first, *[self.rest] * (features.shape[1] - 1)]
        return np.asarray(self.scaler_.transform(features) / lengths)
