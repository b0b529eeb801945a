"""Compass offsets, a month at a time.

An offset stays as it is until the compass steps, and a month looks only at itself and at the
offsets that it inherits. So new data never move the directions of earlier months.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats
from windgauge.physics.angles import circular_median_deg, signed_deg

STEP_DEG = 8.0  # terrain and wakes move a day's mean reading by less than this
FLIP_DEG = 30.0  # a step this large is believed after one day
CONFIRMING_DAYS = 3
QUORUM = 3  # with two compasses nobody can say which one moved

SCHEMA = pl.Schema(
    {"turbine": pl.String, "signal": pl.String, "day": pl.Date, "offset_deg": pl.Float64}
)


def month_offsets(
    readings: pl.DataFrame, inherited: Mapping[tuple[str, str], float], *, days: list[date]
) -> pl.DataFrame:
    """One row per turbine, signal and day: the degrees to subtract from that compass.

    `readings` has each compass's daily mean against some common reference, which may differ
    from day to day. `inherited` maps (turbine, signal) to its offset before this month.
    """
    rows = []
    for signal in sorted({*readings["signal"], *(signal for _, signal in inherited)}):
        own = readings.filter(pl.col("signal") == signal)
        turbines = sorted({*own["turbine"], *(name for name, s in inherited if s == signal)})
        column = {name: j for j, name in enumerate(turbines)}
        daily = np.full((len(days), len(turbines)), np.nan)
        for name, day, value in own.select("turbine", "day", "reading_deg").iter_rows():
            daily[(day - days[0]).days, column[name]] = value
        daily[np.isfinite(daily).sum(axis=1) < QUORUM] = np.nan
        start = np.array([inherited.get((name, signal), np.nan) for name in turbines])
        offsets = _follow_steps(daily, _first_offsets(daily, start)) + 0.0  # not -0.0
        rows += [
            (turbines[j], signal, days[i], offsets[i, j])
            for i, j in np.argwhere(np.isfinite(offsets))
        ]
    return pl.DataFrame(rows, schema=SCHEMA, orient="row")


def _against_farm(daily: Floats, offsets: Floats) -> Floats:
    """Each reading with the day's common part, the farm's circular median, taken out."""
    common = np.array([circular_median_deg(day - offsets) for day in daily])
    return signed_deg(daily - common[:, None])


def _first_offsets(daily: Floats, inherited: Floats) -> Floats:
    """Give an offset to each compass that has none yet."""
    if np.isfinite(inherited).all():
        return inherited
    is_first_month = np.isnan(inherited).all()
    guide = daily[np.argmax(np.isfinite(daily).sum(axis=1))] if is_first_month else inherited
    found = np.array([circular_median_deg(own) for own in _against_farm(daily, guide).T])
    if is_first_month:
        found = signed_deg(found - circular_median_deg(found))
    return np.where(np.isnan(inherited), found.round(), inherited)


def _follow_steps(daily: Floats, first: Floats) -> Floats:
    offsets = np.tile(first, (len(daily), 1))
    readings = _against_farm(daily, first)
    for today in range(len(daily)):
        away = np.abs(signed_deg(readings[today] - offsets[today])) > STEP_DEG
        for j in np.flatnonzero(away):
            ahead = readings[today:, j]
            offsets[today:, j] = _after_step(ahead[np.isfinite(ahead)], offsets[today, j])
    return offsets


def _after_step(ahead: Floats, offset: float) -> float:
    """The new offset if the coming days bear out today's reading, or else the old one."""
    agrees = (np.abs(signed_deg(ahead - ahead[0])) < 1.5 * STEP_DEG) & (
        np.abs(signed_deg(ahead - offset)) > STEP_DEG / 2
    )
    run = ahead if agrees.all() else ahead[: np.argmin(agrees)]
    level = round(circular_median_deg(run))
    size = abs(signed_deg(level - offset))
    believed = size > FLIP_DEG or (size > STEP_DEG and len(run) >= CONFIRMING_DAYS)
    return level if believed else offset
