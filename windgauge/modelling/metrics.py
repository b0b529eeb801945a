"""How far predictions are from measurements."""

import numpy as np
from pydantic import BaseModel

from windgauge.arrays import Floats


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
