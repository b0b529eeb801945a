"""The method of bins (IEC 61400-12-1) as a scikit-learn regressor."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats

BIN_WIDTH_MS = 0.5  # the standard's
MIN_RECORDS_PER_BIN = 3  # the standard's half hour, in ten-minute records
WIND_SPEED_COLUMN = 0


class CurveRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A regressor of power whose first feature is the wind speed, in m/s."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # on data that are no power curve
        return tags


class BinnedCurve(CurveRegressor):
    """Straight lines between each bin's mean wind speed and mean power; level beyond the ends.

    Bins are `width` m/s wide, and centred on its multiples. After fitting, `speed_` (m/s) and
    `power_` (the target's unit) hold the means, each of shape (bins,), by rising speed.
    """

    def __init__(self, width: float = BIN_WIDTH_MS) -> None:
        self.width = width

    def fit(self, X: Floats, y: Floats) -> Self:
        """Bin the power `y` (records,) by the wind speed in `X` (records, features)."""
        features, power = validate_data(self, X, y, dtype=float, y_numeric=True)
        speed_ms = features[:, WIND_SPEED_COLUMN]
        nearest_centre = np.floor(speed_ms / self.width + 0.5)
        _, bin_of_record = np.unique(nearest_centre, return_inverse=True)
        records_per_bin = np.bincount(bin_of_record)
        # Where no bin has enough records, the fullest ones must do.
        is_complete = records_per_bin >= min(MIN_RECORDS_PER_BIN, records_per_bin.max())
        self.speed_ = (np.bincount(bin_of_record, speed_ms) / records_per_bin)[is_complete]
        self.power_ = (np.bincount(bin_of_record, power) / records_per_bin)[is_complete]
        return self

    def predict(self, X: Floats) -> Floats:
        """The power (records,) at the wind speeds in `X` (records, features)."""
        check_is_fitted(self)
        features = validate_data(self, X, dtype=float, reset=False)
        return np.asarray(np.interp(features[:, WIND_SPEED_COLUMN], self.speed_, self.power_))
