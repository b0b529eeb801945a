"""The likely cause of an alert, from the conditions in which its energy was lost.

A cause is named only if the loss is confined to one condition, and is absent outside it. A loss
that is the same in all conditions has many possible causes, so none is named.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from windgauge.analyses.monitor.expected import Reference
from windgauge.analyses.monitor.result import NO_CAUSE, Alert
from windgauge.data.arrays import Floats, Ints, Mask, Times
from windgauge.physics.angles import signed_deg

# When a loss counts as confined to a condition.
MIN_ENERGY_SHARE = 0.08  # on either side of the comparison
MIN_DAYS = 3  # likewise, since one day's records share their errors
MIN_LOSS_INSIDE = 0.08  # season and stability alone move a sector or an hour by several percent
MAX_OUTSIDE_OVER_INSIDE = 0.2
MIN_T_STATISTIC = 4.0  # high, since some 150 conditions are tried

# The conditions.
FROST_C = 2.0  # nacelle thermometers read a little warm
HEAT_C = 28.0
HIGH_LOAD = 0.8
FULL_LOAD = 0.97
SPELL_LENGTHS_H = (4, 8, 12, 16)
SECTOR_WIDTHS_DEG = (30, 60, 90)
SECTOR_STEP_DEG = 15

MOSTLY = 0.8  # of an alert's time
SAME_ONSET = timedelta(days=3)
EPISODE_MARGIN = np.timedelta64(24, "h")  # the mild start and end of a state escape the survey
ICING = "icing, since the loss came with frost"
EPISODE_CAUSES = {
    "icing": "icing, since the loss lies around spells of ice",
    "cap": "a cap on the farm, since the loss lies around the times of one",
    "derate": "a derate, since the loss lies around the times of one",
}


@dataclass(frozen=True)
class _Records:
    """A turbine's records of normal operation during an alert. Each array has shape (records,)."""

    time: Times
    day: Ints  # counted from the alert's first
    expected_kw: Floats
    lost_kw: Floats
    load: Floats  # expected power over the turbine's highest
    temperature_c: Floats
    direction_deg: Floats

    def confinement(self, is_inside: Mask, is_known: Mask | bool = True) -> float:
        """The t statistic of the loss inside against that outside; zero unless it is confined."""
        loss_shares = []
        variance = 0.0
        for side in (is_inside & is_known, ~is_inside & is_known):
            expected_kw = np.bincount(self.day[side], self.expected_kw[side])
            lost_kw = np.bincount(self.day[side], self.lost_kw[side])
            total_kw = expected_kw.sum()
            days = np.count_nonzero(expected_kw)
            if days < MIN_DAYS or total_kw < MIN_ENERGY_SHARE * self.expected_kw.sum():
                return 0.0
            loss_share = lost_kw.sum() / total_kw
            loss_shares.append(loss_share)
            # The variance of a ratio, with days as the independent units.
            residual_kw = lost_kw - loss_share * expected_kw
            variance += (residual_kw**2).sum() / total_kw**2 * days / (days - 1)
        inside, outside = loss_shares
        if inside < MIN_LOSS_INSIDE or outside > MAX_OUTSIDE_OVER_INSIDE * inside:
            return 0.0
        return float((inside - outside) / np.sqrt(variance + np.finfo(float).eps))


def likely_cause(
    alert: Alert, reference: Reference, expected_kw: Floats, episodes: pl.DataFrame
) -> str:
    """The cause in words, or `NO_CAUSE`.

    `expected_kw` has a value or NaN for each of the farm's times. `episodes` are the rows of
    clean.episodes for the alert's turbine.
    """
    records = _records_during(alert, reference, expected_kw)
    if not len(records.time):
        return NO_CAUSE
    is_frosty = records.temperature_c < FROST_C
    has_temperature = np.isfinite(records.temperature_c)
    if records.confinement(is_frosty, has_temperature) > MIN_T_STATISTIC:
        return ICING
    # With no thaw inside the alert to compare with, its end or nearby ice must bear it out.
    is_borne_out = alert.end or _is_around(records.time, episodes, "icing").any()
    if is_frosty.mean() > MOSTLY and is_borne_out:
        return ICING
    for kind, cause in EPISODE_CAUSES.items():
        if records.confinement(_is_around(records.time, episodes, kind)) > MIN_T_STATISTIC:
            return cause
    pitch_changes = episodes.filter(kind="sensor", signal="pitch_deg")["start_time"]
    if any(abs(change - alert.start) <= SAME_ONSET for change in pitch_changes):
        return "a pitch error, since the logged pitch moved when the loss began"
    t_statistic, cause = max(_shapes(records))
    return cause if t_statistic > MIN_T_STATISTIC else NO_CAUSE


def _shapes(records: _Records) -> Iterator[tuple[float, str]]:
    """How clearly the loss is confined to each heat, load, time of day and direction."""
    yield (
        records.confinement(records.temperature_c > HEAT_C, np.isfinite(records.temperature_c)),
        f"derating in heat, since it lost only above {HEAT_C:.0f} °C",
    )
    yield (
        records.confinement(records.load > HIGH_LOAD),
        "a lowered power limit, since it lost only near full power",
    )
    yield (
        records.confinement(records.load < FULL_LOAD),
        "the blades, their pitch or the yaw, since it lost at part load and still made full power",
    )
    hour = records.time.astype("datetime64[h]").astype(int) % 24
    for length_h in SPELL_LENGTHS_H:
        for from_h in range(24):
            hours = f"{from_h:02d}:00 to {(from_h + length_h) % 24:02d}:00 UTC"
            yield (
                records.confinement((hour - from_h) % 24 < length_h),
                f"a scheduled mode, since it lost only from about {hours}",
            )
    has_direction = np.isfinite(records.direction_deg)
    for centre_deg in range(0, 360, SECTOR_STEP_DEG):
        off_centre_deg = np.abs(signed_deg(records.direction_deg - centre_deg))
        for width_deg in SECTOR_WIDTHS_DEG:
            yield (
                records.confinement(off_centre_deg < width_deg / 2, has_direction),
                "sector management or a new wake, since it lost only in wind from about "
                f"{centre_deg}° ± {width_deg // 2}°",
            )


def _records_during(alert: Alert, reference: Reference, expected_kw: Floats) -> _Records:
    farm = reference.farm
    power_kw = farm.power_kw[:, farm.turbines.index(alert.turbine)]
    start = _as_time(alert.start)
    rows = (farm.time >= start) & np.isfinite(power_kw) & (expected_kw > 0)
    if alert.end:
        rows &= farm.time < _as_time(alert.end)
    return _Records(
        time=farm.time[rows],
        day=(farm.time[rows] - start) // np.timedelta64(1, "D"),
        expected_kw=expected_kw[rows],
        lost_kw=(expected_kw - power_kw)[rows],
        load=expected_kw[rows] / reference.full_power_kw(farm.turbines.index(alert.turbine)),
        temperature_c=reference.temperature_c[rows],
        direction_deg=reference.direction_deg[rows],
    )


def _is_around(time: Times, episodes: pl.DataFrame, kind: str) -> Mask:
    """Which of these times lie within a day of an episode of that kind."""
    is_around = np.zeros(len(time), dtype=bool)
    for start, end in episodes.filter(kind=kind).select("start_time", "end_time").iter_rows():
        first = np.searchsorted(time, _as_time(start) - EPISODE_MARGIN)
        stop = np.searchsorted(time, _as_time(end) + EPISODE_MARGIN)
        is_around[first:stop] = True
    return is_around


def _as_time(moment: datetime) -> np.datetime64:
    return np.datetime64(moment.replace(tzinfo=None))
