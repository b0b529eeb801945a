"""A farm's records as time × turbine arrays."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats, Mask, Times, fingerprint


@dataclass(frozen=True)
class PowerMatrix:
    """Power by time and turbine, NaN wherever a record is absent or not valid."""

    time: Times
    turbines: tuple[str, ...]
    power_kw: Floats

    def at(self, rows: Mask) -> Self:
        """Only these times."""
        if rows.all():
            return self
        values: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(self)}
        values |= {k: v[rows] for k, v in values.items() if isinstance(v, np.ndarray)}
        return replace(self, **values)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.time, self.turbines, self.power_kw)

    @cached_property
    def step_hours(self) -> float:
        return float(np.median(np.diff(self.time) / np.timedelta64(1, "h")))


@dataclass(frozen=True)
class Operation(PowerMatrix):
    """Power in normal operation, outliers of the power curve included, and what came with it.

    A signal that the site does not record is None.
    """

    layout: pl.DataFrame
    wind_speed_ms: Floats | None = None
    direction_deg: Floats | None = None
    temperature_c: Floats | None = None
    upgrade_on: Floats | None = None  # 1, 0 or NaN
