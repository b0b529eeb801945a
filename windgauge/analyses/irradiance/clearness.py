"""Irradiance as a share of what reaches the top of the atmosphere: the clearness index."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.utils import Tags, get_tags
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats

TOP_OF_ATMOSPHERE_COLUMN = 0  # `features.our_features` puts it first
LOW_SUN_J_CM2 = 5.0  # in an hour; below it a clearness index is mostly rounding


class ByClearness(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Predicts irradiance through the clearness index, so it is zero at night and never less.

    `model` is any regressor that takes sample weights. It learns k = G / max(G₀, 5 J/cm²), where
    G is the irradiance on the ground and G₀ that at the top of the atmosphere.

    `X` has shape (hours, inputs), with G₀ in its first column; other inputs may be NaN if `model`
    allows it. `y` and the predictions are G, of shape (hours,). Both are in J/cm² over the hour.
    """

    def __init__(self, model: Any) -> None:
        self.model = model

    def fit(self, X: Floats, y: Floats) -> Self:
        """Learn the clearness index from the hours in which the sun is up."""
        X, y = validate_data(self, X, y, ensure_all_finite="allow-nan", y_numeric=True)
        is_daylight = X[:, TOP_OF_ATMOSPHERE_COLUMN] > 0
        top_j_cm2 = X[is_daylight, TOP_OF_ATMOSPHERE_COLUMN]
        clearness = y[is_daylight] / top_j_cm2.clip(LOW_SUN_J_CM2)
        # With these weights, the errors of the clearness cancel in a sum of energy.
        weights = top_j_cm2 / top_j_cm2.mean()
        self.model_ = clone(self.model).fit(X[is_daylight], clearness, sample_weight=weights)
        return self

    def predict(self, X: Floats) -> Floats:
        """Irradiance in J/cm², with the clearness index held between 0 and 1."""
        check_is_fitted(self)
        X = validate_data(self, X, ensure_all_finite="allow-nan", reset=False)
        top_j_cm2 = X[:, TOP_OF_ATMOSPHERE_COLUMN]
        clearness = self.model_.predict(X).clip(0, 1)
        return np.where(top_j_cm2 > 0, clearness * top_j_cm2.clip(LOW_SUN_J_CM2), 0.0)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = get_tags(self.model).input_tags.allow_nan
        # It cannot fit arbitrary data, whose first column is no bound on the target.
        tags.regressor_tags.poor_score = True
        return tags
