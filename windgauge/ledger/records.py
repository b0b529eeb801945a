"""All that a farm's turbines recorded in one window of time, on every step of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats, Ints, Mask, Times, day_numbers, fingerprint
from windgauge.data.reference import Reference
from windgauge.ledger.service import Life

STANDSTILL_LOAD = 0.002  # at or below this share of its rating, a turbine makes nothing
MONTHS_AFTER = 2  # a spell that begins in December may show only by February


@dataclass(frozen=True)
class Year:
    """A calendar year, which is booked as a whole, and the window that its rows depend on."""

    number: int

    @property
    def start(self) -> datetime:
        return datetime(self.number, 1, 1, tzinfo=UTC)

    @property
    def end(self) -> datetime:
        return datetime(self.number + 1, 1, 1, tzinfo=UTC)

    @property
    def window(self) -> tuple[datetime, datetime]:
        return self.start.replace(year=self.number - 1), self.end.replace(month=1 + MONTHS_AFTER)


@dataclass(frozen=True)
class FarmRecords:
    """Arrays of shape (times, lives). A signal is NaN where it is missing or not to be trusted.

    A signal that the site lacks is a read-only array that takes no memory.
    """

    time: Times
    step_hours: float
    lives: Sequence[Life]  # cut to the window
    settled_rows: int  # those before the site's last, unfinished month
    in_service: Mask
    status: Ints  # of `terms.Status`
    is_flagged: Mask  # not normal, by its own status or by the log
    is_all_zeros: Mask  # it has signals beside its power, and every one reads zero
    is_kept: Mask  # by the analyst, against the cleaning
    power_kw: Floats
    wind_speed_ms: Floats
    direction_deg: Floats  # only while it runs, since a stopped nacelle does not follow the wind
    temperature_c: Floats
    set_point_kw: Floats
    log: pl.DataFrame  # rows of clean.log
    references: Sequence[Reference]

    @cached_property
    def rated_kw(self) -> Floats:
        """Shape (lives,)."""
        return np.array([life.rated_power_kw for life in self.lives], dtype=np.float32)

    @cached_property
    def is_running(self) -> Mask:
        return np.asarray(self.power_kw > STANDSTILL_LOAD * self.rated_kw)

    @cached_property
    def is_standing(self) -> Mask:
        return np.asarray(self.power_kw <= STANDSTILL_LOAD * self.rated_kw)

    @cached_property
    def has_thermometers(self) -> bool:
        return bool(np.isfinite(self.temperature_c).any())

    @cached_property
    def day(self) -> Ints:
        """Each time's calendar day, counted from the first."""
        return day_numbers(self.time)

    @cached_property
    def month(self) -> Ints:
        """Each time's calendar month, counted from the first."""
        months = self.time.astype("datetime64[M]")
        return np.asarray((months - months[0]).astype(int))

    @cached_property
    def fingerprint(self) -> str:
        """For the record of the run."""
        return fingerprint(self.time, self.power_kw, self.status)

    def rows_in(self, hours: float) -> int:
        return max(1, round(hours / self.step_hours))

    def row_at(self, moment: datetime) -> int:
        """The first that starts at or after this moment."""
        return int(np.searchsorted(self.time, np.datetime64(moment.replace(tzinfo=None))))

    def moment(self, row: int) -> datetime:
        """The start of that row, which may be the one after the last."""
        step = np.timedelta64(round(self.step_hours * 3600e6), "us")
        moment: datetime = (self.time[0] + row * step).item()
        return moment.replace(tzinfo=UTC)
