"""Telling an outage from a calm, when no turbine runs and no anemometer can be trusted.

A grid outage may take the sensors' supply too, and some exports have nothing but power. The
records then look just like a calm's. But a calm comes and goes gradually, the weather knows of
it, and it does not last for days.
"""

import numpy as np

from windgauge.cleaning.episodes import runs_of
from windgauge.data.arrays import Floats, Mask
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.training import training_rows
from windgauge.ledger.weather import Weather

RESTING_MS = 1.0  # a healthy anemometer may rest at or below this; the survey judges higher ones
MIN_RESTING_H = 1.0
MAX_RESTING_H = 24.0
LIGHT_WIND_MS = 3.5  # an anemometer comes to rest from less than this
MAX_CALM_H = 72.0
MAX_ZERO_THERMOMETER_H = 2.0  # a calm does not hold the air at exactly 0 °C
# The farm's load in the record next to a calm is below the first, plus the second for each hour.
EDGE_LOAD = (0.1, 0.2)
MAX_EDGE_LOAD = 0.45
FRONT_RATIO = 2.0  # a front can end a calm more abruptly than any begins
MIN_WINDY_H = 6.0
MIN_WINDY_SHARE = 0.5
# An anemometer is iced or dragging if it reads this much less than the weather makes usual, over
# this many windy hours. The share falls with the root of the hours, down to the least.
DRAG = (0.55, 12.0)
MIN_DRAG = 0.25


def sound_wind_ms(farm: FarmRecords, weather: Weather) -> Floats:
    """The wind speeds, without those of an anemometer that died or iced up during a standstill."""
    if np.isnan(farm.wind_speed_ms).all():
        return farm.wind_speed_ms
    speeds_ms = farm.wind_speed_ms.copy(order="F")
    for column, speed_ms in enumerate(speeds_ms.T):
        speed_ms[_is_dead(farm, column, speed_ms)] = np.nan
        speed_ms[_is_dragging(farm, column, speed_ms, weather)] = np.nan
    return speeds_ms


def _is_dead(farm: FarmRecords, column: int, speed_ms: Floats) -> Mask:
    """At rest for too long, or come to rest from a fresh wind, or woken by one."""
    known = np.flatnonzero(np.isfinite(speed_ms))
    readings_ms = speed_ms[known]
    is_dead = np.zeros(len(speed_ms), dtype=bool)
    for run in runs_of((readings_ms <= RESTING_MS) & farm.is_standing[known, column]):
        hours = (run.stop - run.start) * farm.step_hours
        if hours >= MIN_RESTING_H:
            edge_ms = readings_ms[max(run.start - 1, 0) : run.stop + 1].max()
            zeros_h = farm.is_all_zeros[known[run], column].sum() * farm.step_hours
            is_dead[known[run]] = (
                hours > MAX_RESTING_H
                or zeros_h > _max_zeros_h(farm)
                or edge_ms > LIGHT_WIND_MS + farm.step_hours
            )
    return is_dead


def _is_dragging(farm: FarmRecords, column: int, speed_ms: Floats, weather: Weather) -> Mask:
    """Far below the weather's wind, through the windy hours of a standstill."""
    is_dragging = np.zeros(len(speed_ms), dtype=bool)
    is_compared = weather.is_windy & np.isfinite(speed_ms)
    usual = training_rows(farm, is_compared & farm.is_running[:, column])
    if not usual.any():
        return is_dragging
    usual_ratio = speed_ms[usual].sum(dtype=float) / weather.speed_ms[usual].sum()
    for run in runs_of(~farm.is_running[:, column]):
        rows = run.start + np.flatnonzero(is_compared[run])
        hours = len(rows) * farm.step_hours
        if hours >= DRAG[1]:
            ratio = speed_ms[rows].sum(dtype=float) / weather.speed_ms[rows].sum()
            drag = max(DRAG[0] * np.sqrt(DRAG[1] / hours), MIN_DRAG)
            is_dragging[run] = ratio < (1 - drag) * usual_ratio
    return is_dragging


def blind_outages(farm: FarmRecords, sound_ms: Floats, weather: Weather) -> Mask:
    """The times at which the whole farm stood still, unseen by any anemometer, in no calm."""
    runs_any = np.asarray(farm.is_running.any(axis=1))
    is_blind = ~runs_any & farm.is_standing.any(axis=1) & ~np.isfinite(sound_ms).any(axis=1)
    is_outage = np.zeros(len(farm.time), dtype=bool)
    edge_load = min(EDGE_LOAD[0] + EDGE_LOAD[1] * farm.step_hours, MAX_EDGE_LOAD)
    for run in runs_of(~runs_any) if is_blind.any() else []:
        rows = run.start + np.flatnonzero(is_blind[run])
        if not len(rows):
            continue
        is_windy = weather.is_windy[rows]
        is_outage[rows] = (
            len(rows) * farm.step_hours > MAX_CALM_H
            or farm.is_all_zeros[rows].any(axis=1).sum() * farm.step_hours > _max_zeros_h(farm)
            or _load(farm, rows[0] - 1) > edge_load
            or _load(farm, rows[-1] + 1) > FRONT_RATIO * edge_load
            or (
                is_windy.sum() * farm.step_hours >= MIN_WINDY_H
                and is_windy.mean() >= MIN_WINDY_SHARE
            )
        )
    return is_outage


def _max_zeros_h(farm: FarmRecords) -> float:
    """How long a calm may leave every signal at zero."""
    return MAX_ZERO_THERMOMETER_H if farm.has_thermometers else MAX_RESTING_H


def _load(farm: FarmRecords, row: int) -> float:
    """The mean of the turbines that run in that row; zero if none does."""
    if not 0 <= row < len(farm.time) or not farm.is_running[row].any():
        return 0.0
    return float((farm.power_kw[row] / farm.rated_kw)[farm.is_running[row]].mean())
