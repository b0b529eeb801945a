"""A farm's records on an unbroken time grid, as the survey of its operating states sees them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta

import numpy as np

from windgauge.data.arrays import Floats, Mask

# A record counts as evidence for at most this long: a longer mean hides as much as it averages out.
LONGEST_EVIDENCE_H = 2.0
STANDSTILL_LOAD = 0.002  # at or below this share of the rating, a turbine makes nothing


@dataclass(frozen=True)
class Clock:
    """The steps of the survey. Step 0 starts at `start`."""

    start: datetime
    step: timedelta
    steps: int
    # References are fitted to the steps before the last, unfinished month. So a night's records
    # move no reference, and leave the episodes of earlier months as they are.
    settled_steps: int

    @property
    def step_hours(self) -> float:
        return self.step / timedelta(hours=1)

    @property
    def evidence_hours(self) -> float:
        """How much one record weighs."""
        return min(self.step_hours, LONGEST_EVIDENCE_H)

    def steps_in(self, hours: float) -> int:
        return max(1, round(hours / self.step_hours))

    def moment(self, step: int) -> datetime:
        return self.start + int(step) * self.step

    def first_step_from(self, moment: datetime) -> int:
        """The first step that starts at or after this moment, or `steps` if there is none."""
        return min(max(-((self.start - moment) // self.step), 0), self.steps)

    def hours_since_1970(self) -> Floats:
        first_h = (self.start - datetime(1970, 1, 1, tzinfo=UTC)) / timedelta(hours=1)
        return (first_h + np.arange(self.steps) * self.step_hours).round(6)

    def days(self) -> np.ndarray:
        """Each step's UTC day, counted from the first."""
        days = (self.hours_since_1970() // 24).astype(int)
        return np.asarray(days - days[0])


def ratings_kw(
    power_kw: Sequence[Floats], listed_kw: Sequence[float | None], clock: Clock
) -> list[float]:
    """The power at which each machine levels off. `power_kw` has a series of steps for each.

    An upgrade may raise a rating, and the list may give the old or the new one. So where the farm's
    usual top is a little lower, that is taken: the old rating must not look like a derate.
    """
    tops_kw = []
    for series in power_kw:
        settled = series[: clock.settled_steps]
        producing = settled[settled > 0] if (settled > 0).sum() > 100 else series[series > 0]
        tops_kw.append(float(np.quantile(producing, 0.995)) if len(producing) else np.nan)
    usual_kw = float(np.nanmedian(tops_kw)) if np.isfinite(tops_kw).any() else 1.0
    usual_kw = float(
        np.quantile([usual_kw, *(top for top in tops_kw if top > 0.8 * usual_kw)], 0.2)
    )
    ratings = []
    for top_kw, listed in zip(tops_kw, listed_kw, strict=True):
        rated_kw = listed or (top_kw if top_kw > 0.2 * usual_kw else usual_kw)
        ratings.append(usual_kw if 0.8 * rated_kw < usual_kw < rated_kw else rated_kw)
    return ratings


def only_during(steps: slice, series: np.ndarray) -> np.ndarray:
    """A copy that is NaN, or False, at all other steps."""
    kept = np.full_like(series, False if series.dtype == bool else np.nan)
    kept[steps] = series[steps]
    return kept


@dataclass(frozen=True)
class Life:
    """One machine's time in service. A repowered turbine has several."""

    steps: slice
    # Without the days of commissioning and decommissioning, on which records may begin or end.
    whole_days: slice
    rated_kw: float

    def overlaps(self, other: "Life") -> bool:
        return bool(self.steps.start < other.steps.stop and other.steps.start < self.steps.stop)


@dataclass
class TurbineSignals:
    """One value per step: NaN where there is none, and out of service. Corrected in place."""

    name: str
    lives: list[Life]  # in order, and at least one
    settled_steps: int  # as the clock's
    load: Floats  # power over the rating of that life
    wind_speed_ms: Floats
    pitch_deg: Floats
    temperature_c: Floats
    set_point: Floats  # as a share of that rating
    is_logged_stop: Mask  # its status or its log says that it was not in normal operation
    is_held: Mask  # spread from a longer record, so it repeats for no fault of a sensor
    is_excluded: Mask  # by the analyst; all values are NaN there

    @property
    def rated_kw(self) -> float:
        """Of a turbine with one life, such as `by_life` gives."""
        [life] = self.lives
        return life.rated_kw

    @property
    def in_service(self) -> Mask:
        in_service = np.zeros(len(self.load), dtype=bool)
        for life in self.lives:
            in_service[life.steps] = True
        return in_service

    @property
    def is_running(self) -> Mask:
        return np.asarray(self.load > STANDSTILL_LOAD)

    @property
    def is_standing(self) -> Mask:
        return np.asarray(self.load <= STANDSTILL_LOAD)

    def for_reference(self, usable: Mask) -> Mask:
        """Those of the usable steps that are settled; or all of them, for a turbine that is new."""
        settled = usable.copy()
        settled[self.settled_steps :] = False
        return settled if settled.sum() >= 0.4 * usable.sum() else usable

    def series(self) -> list[np.ndarray]:
        return [value for value in vars(self).values() if isinstance(value, np.ndarray)]

    def by_life(self) -> list["TurbineSignals"]:
        """Each life as a turbine of its own, so that it gets its own curves."""
        if len(self.lives) == 1:
            return [self]
        machines = []
        for life in self.lives:
            machine = replace(self, lives=[life])
            for name, value in vars(self).items():
                if isinstance(value, np.ndarray):
                    setattr(machine, name, only_during(life.steps, value))
            machines.append(machine)
        return machines


@dataclass
class FarmSignals:
    clock: Clock
    turbines: list[TurbineSignals]
    weather_temperature_c: Floats | None = None  # from a mast or a reanalysis
    latitude: float | None = None
    # (turbine, signal): the days on which that signal never changed, though the turbine ran.
    constant_days: dict[tuple[str, str], list[date]] = field(default_factory=dict)
