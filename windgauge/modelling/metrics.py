"""How far predictions are from measurements."""

import numpy as np
from pydantic import BaseModel

from windgauge.data.arrays import Floats


class Errors(BaseModel, frozen=True):
    """Sums, so that the errors of several folds add up to those of all their rows."""

    rows: int = 0
    squared: float = 0.0  # Σ residual²
    absolute: float = 0.0  # Σ |residual|
    measured: float = 0.0  # Σ measured
    measured_squared: float = 0.0  # Σ measured²

    @classmethod
    def of(cls, measured: Floats, predicted: Floats) -> "Errors":
        """The sums over two arrays of shape (rows,), in the same unit and without NaN."""
        measured = measured.astype(float)
        residuals = measured - predicted
        return cls(
            rows=len(residuals),
            squared=float(residuals @ residuals),
            absolute=float(np.abs(residuals).sum()),
            measured=float(measured.sum()),
            measured_squared=float(measured @ measured),
        )

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(**{name: value + getattr(other, name) for name, value in self})

    @property
    def rmse(self) -> float:
        """The root-mean-square error, in the target's unit."""
        return float(np.sqrt(self.squared / self.rows))

    @property
    def mae(self) -> float:
        """The mean absolute error, in the target's unit."""
        return self.absolute / self.rows

    @property
    def r2(self) -> float:
        """1 − Σ residual² / Σ (measured − its mean)², or 0 if the measurements are constant."""
        total_sum_of_squares = self.measured_squared - self.measured**2 / self.rows
        if total_sum_of_squares > 0:
            return 1 - self.squared / total_sum_of_squares
        return 0.0


def pairwise_r2(power_kw: Floats, *, intercept: bool) -> Floats:
    """R² of predicting the column's turbine from the row's, on the times when both are valid.

    `power_kw` is (times, turbines) with NaN in its gaps, and the result is (turbines, turbines).
    With x the row's turbine and y the column's, and S their centred sums of products,

        with an intercept   R² = S_xy² / (S_xx S_yy)
        through the origin  R² = 1 − (Σy² − (Σxy)² / Σx²) / S_yy

    An R² that is undefined becomes 0, and one below −1 becomes −1.
    """
    valid = np.isfinite(power_kw).astype(float)
    power = np.nan_to_num(power_kw).astype(float)
    count = valid.T @ valid
    sum_x = power.T @ valid
    sum_y = sum_x.T
    sum_xx = (power**2).T @ valid
    sum_yy = sum_xx.T
    sum_xy = power.T @ power
    with np.errstate(divide="ignore", invalid="ignore"):
        centred_xx = sum_xx - sum_x**2 / count
        centred_yy = centred_xx.T
        if intercept:
            centred_xy = sum_xy - sum_x * sum_y / count
            r2 = centred_xy**2 / (centred_xx * centred_yy)
        else:
            residual_sum_of_squares = sum_yy - sum_xy**2 / sum_xx
            r2 = 1 - residual_sum_of_squares / centred_yy
    return np.asarray(np.nan_to_num(r2, nan=0, posinf=0, neginf=0).clip(-1, 1))
