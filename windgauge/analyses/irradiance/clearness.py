"""Irradiance as a share of what reaches the top of the atmosphere."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, clone

from windgauge.data.arrays import Floats

LOW_SUN = 5.0  # J/cm² in an hour; below it a share is mostly rounding


class ByClearness(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The first column is the irradiance above the air. So it is zero at night, and never less."""

    def __init__(self, model: Any) -> None:
        self.model = model

    def fit(self, X: Floats, y: Floats) -> Self:
        lit = X[:, 0] > 0
        top = X[lit, 0]
        # Weighted so, the errors of the shares cancel in a sum of energy.
        self.model_ = clone(self.model).fit(
            X[lit], y[lit] / top.clip(LOW_SUN), sample_weight=top / top.mean()
        )
        return self

    def predict(self, X: Floats) -> Floats:
        return np.asarray(self.model_.predict(X).clip(0, 1) * X[:, 0].clip(LOW_SUN) * (X[:, 0] > 0))
