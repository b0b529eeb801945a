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

from windgauge.data.arrays import Floats, Ints

STEERED_DEG = 5  # a target yaw offset from which a row counts as steered
TINY_GROUP_ROWS = 10  # balancing against so few rows would leave no sample
LENGTH_SCALE_BOUNDS = (0.1, 100)  # in standard deviations of the feature
INITIAL_NOISE_SHARE = 0.25  # of the target's variance; the likelihood moves it from there
PREDICTION_BATCH_ROWS = 5000  # bounds the memory of the kernel matrix

INDUCING_SAMPLE_ROWS = 1500  # the inducing points are chosen among at most so many
UNIT_LENGTH_GAMMA = 0.5  # makes scikit-learn's kernel exp(-distance² / 2)
JITTER = 1e-6  # keeps the kernel matrix invertible where inducing points nearly coincide


class BalancedGP(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The exact process of Post et al. (2024), on as many steered rows as unsteered ones.

    The last column of X is the target yaw offset in degrees. It balances the sample, and is no
    feature. The kernel is fitted by its likelihood, at a cost of the rows cubed, so `rows` caps
    the sample.
    """

    def __init__(self, rows: int = 1500, random_state: int | None = None) -> None:
        self.rows = rows
        self.random_state = random_state

    def fit(self, X: Floats, y: Floats) -> Self:
        """Fit to a balanced sample of X, (rows, features + 1), and y, (rows,)."""
        columns, target = validate_data(
            self, X, y, dtype=float, y_numeric=True, ensure_min_features=2
        )
        sample = self._balanced_sample(yaw_offset_deg=columns[:, -1])
        features = columns[sample, :-1]
        signal = ConstantKernel() * RBF(np.ones(features.shape[1]), LENGTH_SCALE_BOUNDS)
        kernel = signal + WhiteKernel(INITIAL_NOISE_SHARE)
        self.model_ = make_pipeline(
            StandardScaler(), GaussianProcessRegressor(kernel, normalize_y=True)
        )
        self.model_.fit(features, target[sample])
        return self

    def predict(self, X: Floats) -> Floats:
        """The posterior mean at each row. The last column is ignored."""
        check_is_fitted(self)
        features = validate_data(self, X, dtype=float, reset=False)[:, :-1]
        batches = np.array_split(features, 1 + len(features) // PREDICTION_BATCH_ROWS)
        return np.concatenate([self.model_.predict(batch) for batch in batches])

    def _balanced_sample(self, yaw_offset_deg: Floats) -> Ints:
        """Row numbers, drawn in equal numbers from the steered and the unsteered rows."""
        rng = check_random_state(self.random_state)
        is_steered = np.abs(yaw_offset_deg) >= STEERED_DEG
        groups = [np.flatnonzero(is_steered), np.flatnonzero(~is_steered)]
        groups = [group for group in groups if len(group) > TINY_GROUP_ROWS]
        if not groups:
            groups = [np.arange(len(yaw_offset_deg))]
        smallest_group = min(len(group) for group in groups)
        rows_each = min(self.rows // len(groups), smallest_group)
        return np.concatenate([rng.choice(group, rows_each, replace=False) for group in groups])


class SparseGP(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A process on all rows, projected on inducing points (the subset of regressors).

    With K_nm the kernel between the n rows and the m inducing points, and K_mm that among the
    points, a prediction is mean(y) plus the row's kernel with the points, times

        weights = (K_nmᵀ K_nm + noise × K_mm)⁻¹ K_nmᵀ (y − mean(y))

    which costs n m², where the exact process costs n³.

    `first` is the first column's length scale and `rest` that of the others, in standard
    deviations. `noise` is the noise's variance over the signal's. `points` is m.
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
        """Spread the inducing points over X, (rows, features), and solve for their weights."""
        features, target = validate_data(self, X, y, dtype=float, y_numeric=True)
        self.scaler_ = StandardScaler().fit(features)
        self.mean_ = target.mean()

        stride = 1 + len(features) // INDUCING_SAMPLE_ROWS
        sample = self._in_length_scales(features[::stride])
        point_count = min(self.points, len(sample))
        self.points_, _ = kmeans_plusplus(
            sample, point_count, random_state=self.random_state, n_local_trials=1
        )

        among_points = rbf_kernel(self.points_, gamma=UNIT_LENGTH_GAMMA)
        self.prior_ = among_points + JITTER * np.eye(point_count)
        basis = self._kernel_with_points(features)
        self.weights_ = np.linalg.solve(
            basis.T @ basis + self.noise * self.prior_, (target - self.mean_) @ basis
        )
        return self

    def predict(self, X: Floats) -> Floats:
        """The posterior mean at each row."""
        check_is_fitted(self)
        features = validate_data(self, X, dtype=float, reset=False)
        return np.asarray(self._kernel_with_points(features) @ self.weights_ + self.mean_)

    def _kernel_with_points(self, features: Floats) -> Floats:
        """K_nm, of shape (rows, inducing points)."""
        scaled = self._in_length_scales(features)
        return np.asarray(rbf_kernel(scaled, self.points_, gamma=UNIT_LENGTH_GAMMA))

    def _in_length_scales(self, features: Floats) -> Floats:
        length_scales = np.full(features.shape[1], self.rest, dtype=float)
        length_scales[0] = self.first
        return np.asarray(self.scaler_.transform(features) / length_scales)
