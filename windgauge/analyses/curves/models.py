"""Regressors for a power curve. The first column is the wind speed."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats

BIN_MS = 0.5

# A trial whose solver is cut short scores badly, and that is all that needs to happen.
warnings.filterwarnings(
    "ignore", category=ConvergenceWarning, module=r"sklearn\.(svm|neural|gauss)"
)


class _CurveModel(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # on data that are no power curve
        return tags


class BinnedCurve(_CurveModel):
    """The method of bins, with linear interpolation between the bins' means."""

    def __init__(self, width: float = BIN_MS) -> None:
        self.width = width

    def fit(self, X: Floats, y: Floats) -> Self:
        features, power = validate_data(self, X, y, dtype=float, y_numeric=True)
        bins = np.unique(np.floor(features[:, 0] / self.width + 0.5), return_inverse=True)[1]
        rows = np.bincount(bins)
        kept = rows >= min(3, rows.max())
        self.speed_, self.power_ = (
            (np.bincount(bins, v) / rows)[kept] for v in (features[:, 0], power)
        )
        return self

    def predict(self, X: Floats) -> Floats:
        check_is_fitted(self)
        speed = validate_data(self, X, dtype=float, reset=False)[:, 0]
        return np.asarray(np.interp(speed, self.speed_, self.power_))


class BoostedCurve(_CurveModel):
    """Trees on what the bins leave. Alone, they would turn the steep part into stairs."""

    def __init__(self, booster: Any = None) -> None:
        self.booster = booster

    def fit(self, X: Floats, y: Floats) -> Self:
        features, power = validate_data(self, X, y, dtype=float, y_numeric=True)
        self.bins_ = BinnedCurve(BIN_MS / 2).fit(features, power)
        rest = power - self.bins_.predict(features)
        self.booster_ = clone(self.booster or BinnedCurve()).fit(features, rest)
        return self

    def predict(self, X: Floats) -> Floats:
        check_is_fitted(self)
        features = validate_data(self, X, dtype=float, reset=False)
        return np.asarray(self.bins_.predict(features) + self.booster_.predict(features))


class CurveSVR(_CurveModel):
    """ε-SVR on standardised inputs and power, with MATLAB's kernel scale (Eidet 2019).

    An exact fit takes time of the rows squared. With `condensed`, the rows in each cell of a fine
    grid are replaced by their mean and weighted by their count, so all rows still have their say.
    """

    def __init__(
        self,
        kernel: str = "rbf",
        C: float = 1.0,
        epsilon: float = 0.01,
        scale: float = 0.7,
        degree: int = 3,
        condensed: bool = True,
    ) -> None:
        self.kernel = kernel
        self.C = C
        self.epsilon = epsilon
        self.scale = scale
        self.degree = degree
        self.condensed = condensed

    def fit(self, X: Floats, y: Floats) -> Self:
        features, power = validate_data(self, X, y, dtype=float, y_numeric=True)
        self.scaler_ = StandardScaler().fit(features)
        self.mean_, self.spread_ = power.mean(), power.std() or 1.0
        self.range_ = features.min(axis=0), features.max(axis=0)
        inputs, target = self._inputs(features), (power - self.mean_) / self.spread_
        weight = np.ones(len(target))
        if self.condensed:
            cell = np.zeros(len(inputs), int)
            grid = [0.12, *[0.2] * (inputs.shape[1] - 1)] if inputs.shape[1] > 1 else [0.04]
            fineness = 1.5 if len(inputs) > 10_000 else 1  # a trial's fit is smaller
            for place in np.round(fineness * inputs / grid).astype(int).T:
                cell = np.unique(cell * (np.ptp(place) + 1) + place, return_inverse=True)[1]
            weight = np.bincount(cell).astype(float)
            inputs = np.column_stack([np.bincount(cell, v) / weight for v in inputs.T])
            target = np.bincount(cell, target) / weight
        self.kernel_ = {"gamma": self.scale**-2.0, "degree": self.degree, "coef0": 1.0}
        self.svr_ = SVR(
            kernel=self.kernel,
            C=self.C,
            epsilon=self.epsilon,
            max_iter=20 * len(target) + 2000,
            **self.kernel_,
        ).fit(inputs, target, weight)
        return self

    def predict(self, X: Floats) -> Floats:
        """Beyond the winds that it saw, the curve stays level."""
        check_is_fitted(self)
        inputs = self._inputs(validate_data(self, X, dtype=float, reset=False).clip(*self.range_))
        vectors, total = self.svr_.support_vectors_, np.zeros(len(inputs))
        for rows in np.array_split(np.arange(len(inputs)), 1 + len(inputs) * len(vectors) // 10**6):
            if len(vectors) and len(rows):  # several times quicker than libsvm's own loop
                kernel = pairwise_kernels(
                    inputs[rows], vectors, self.kernel, filter_params=True, **self.kernel_
                )
                total[rows] = kernel @ self.svr_.dual_coef_[0]
        return np.asarray((total + self.svr_.intercept_[0]) * self.spread_ + self.mean_)

    def _inputs(self, features: Floats) -> Floats:
        """The direction's sine and cosine count for less, since power varies far less with them."""
        inputs = self.scaler_.transform(features)
        inputs[:, 1:] *= 0.25
        return np.asarray(inputs)
