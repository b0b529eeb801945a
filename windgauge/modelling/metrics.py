"""How far predictions are from measurements."""

import numpy as np
from pydantic import BaseModel

from windgauge.data.arrays import Floats


class Errors(BaseModel, frozen=True):
    """Sums, so that the errors of several folds add up to those of all their rows."""

    rows: int = 0
    squared: float = 0.0
    absolute: float = 0.0
    measured: float = 0.0
    measured_squared: float = 0.0

    @classmethod
    def of(cls, measured: Floats, predicted: Floats) -> "Errors":
        measured = measured.astype(float)
        miss = measured - predicted
        return cls(
            rows=len(miss),
            squared=float(miss @ miss),
            absolute=float(np.abs(miss).sum()),
            measured=float(measured.sum()),
            measured_squared=float(measured @ measured),
        )

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(**{name: value + getattr(other, name) for name, value in self})

    @property
    def rmse(self) -> float:
        return float(np.sqrt(self.squared / self.rows))

    @property
    def mae(self) -> float:
        return self.absolute / self.rows

    @property
    def r2(self) -> float:
        spread = self.measured_squared - self.measured**2 / self.rows
        return 1 - self.squared / spread if spread > 0 else 0.0


def pairwise_r2(power_kw: Floats, *, intercept: bool) -> Floats:
    """R² of predicting the column's turbine from the row's, on the times when both are valid."""
    valid = np.isfinite(power_kw).astype(float)
    power = np.nan_to_num(power_kw).astype(float)
    count, sums, squares = valid.T @ valid, power.T @ valid, (power**2).T @ valid
    products = power.T @ power
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = squares - sums**2 / count
        if intercept:
            r2 = (products - sums * sums.T / count) ** 2 / (spread * spread.T)
        else:
            r2 = 1 - (squares.T - products**2 / squares) / spread.T
    return np.asarray(np.nan_to_num(r2, nan=0, posinf=0, neginf=0).clip(-1, 1))
