"""A farm's records as time × turbine arrays."""

from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats, Mask, Times, fingerprint


@dataclass(frozen=True)
class PowerMatrix:
    """Power by time and turbine, NaN wherever a record is absent or not valid."""

    time: Times  # shape (times,), in UTC
    turbines: tuple[str, ...]
    power_kw: Floats  # shape (times, turbines)

    def at(self, rows: Mask) -> Self:
        """Only the times where `rows` is true, in every array, a subclass's too."""
        if rows.all():
            return self
        selected: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                selected[field.name] = value[rows]
        return replace(self, **selected)

    def between(self, start: datetime, end: datetime) -> slice:
        """The rows from that UTC moment until the other."""
        edges = [np.datetime64(moment.replace(tzinfo=None)) for moment in (start, end)]
        return slice(*np.searchsorted(self.time, edges))

    @cached_property
    def fingerprint(self) -> str:
        """A hash that changes with the times, the turbines or their power."""
        return fingerprint(self.time, self.turbines, self.power_kw)

    @cached_property
    def step_hours(self) -> float:
        """The usual length of a record: the median gap between times."""
        return float(np.median(np.diff(self.time) / np.timedelta64(1, "h")))


@dataclass(frozen=True)
class Operation(PowerMatrix):
    """Power in normal operation, outliers of the power curve included, and what came with it.

    Each signal has the shape of `power_kw`, or is None if the site does not record it.
    """

    layout: pl.DataFrame  # the turbine list
    wind_speed_ms: Floats | None = None
    direction_deg: Floats | None = None
    temperature_c: Floats | None = None
    upgrade_on: Floats | None = None  # 1, 0 or NaN
