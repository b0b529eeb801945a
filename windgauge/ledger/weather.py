"""The site's weather files, set to the farm's clock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.data.arrays import Floats, Mask, row_medians
from windgauge.data.reference import HOUR, Reference
from windgauge.ledger.notes import Note
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.training import training_rows
from windgauge.modelling.lags import best_lag_hours
from windgauge.physics.angles import circular_mean_deg

WINDY_QUANTILE = 0.4  # of its wind while the farm runs; in more, the farm is seldom becalmed
MIN_SHARED_H = 10 * 24  # with less, no lag can be told
NOTABLE_LAG_H = 1.5  # a shorter one may be the weather's own way to the farm, or a stamp's place


@dataclass(frozen=True)
class Weather:
    """On the farm's steps, with NaN where no file has any."""

    speeds_ms: Sequence[Floats]  # one array of shape (times,) for each file
    direction_deg: Floats
    is_windy: Mask  # by the longest file
    notes: list[Note]

    @classmethod
    def of(cls, farm: FarmRecords) -> "Weather":
        nothing = np.full(len(farm.time), np.nan)
        if not farm.references:
            return cls([], nothing, np.isfinite(nothing), [])
        load = row_medians(np.where(farm.is_running, farm.power_kw / farm.rated_kw, np.nan))
        speeds_ms, directions_deg, notes = [], [], []
        for reference in farm.references:
            lag_h = _lag_hours(farm, reference, load)
            shifted = farm.time + np.timedelta64(round(3600 * lag_h), "s")
            speed_ms, direction_deg = reference.during(shifted, farm.step_hours)
            speeds_ms.append(speed_ms)
            directions_deg.append(direction_deg)
            if abs(lag_h) >= NOTABLE_LAG_H:
                notes.append(_lag_note(reference, lag_h))
        rows = training_rows(farm, np.isfinite(load) & np.isfinite(speeds_ms[0]))
        windy_ms = float(np.quantile(speeds_ms[0][rows], WINDY_QUANTILE)) if rows.any() else np.inf
        direction_deg = circular_mean_deg(np.column_stack(directions_deg))
        return cls(speeds_ms, direction_deg, speeds_ms[0] > windy_ms, notes)

    @property
    def speed_ms(self) -> Floats:
        """The longest file's. There is one wherever `is_windy` holds."""
        return self.speeds_ms[0]


def _lag_hours(farm: FarmRecords, reference: Reference, load: Floats) -> float:
    speed_ms, _ = reference.during(farm.time, farm.step_hours)
    rows = np.flatnonzero(training_rows(farm, np.isfinite(load) & np.isfinite(speed_ms)))
    if len(rows) * farm.step_hours < MIN_SHARED_H:
        return 0.0
    hours = (farm.time[rows] - farm.time[0]) / HOUR + farm.step_hours / 2
    hourly = slice(None, None, farm.rows_in(1))
    return best_lag_hours(hours[hourly], speed_ms[rows][hourly], hours, load[rows], farm.step_hours)


def _lag_note(reference: Reference, lag_h: float) -> Note:
    message = (
        f"The clock of {reference.name} seems {abs(lag_h):.0f} hours "
        f"{'ahead of' if lag_h > 0 else 'behind'} the turbines'. The ledger allows for that, but "
        "check the time zones of both."
    )
    return Note("clock", None, None, None, message)
