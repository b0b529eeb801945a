"""Stops, and gaps in the data."""

import numpy as np

from windgauge.cleaning.episodes import Episode, runs_of
from windgauge.cleaning.potential import Potential, lost_mwh
from windgauge.cleaning.signals import Clock, TurbineSignals
from windgauge.data.arrays import Mask

SURE_WINDY_H = 3.0  # with this much wind in it, a standstill is a stop through its calms too
LEAST_WINDY_H = 1.0
NEIGHBOURS_RUNNING_LOAD = 0.1
MARGINAL_LOAD = 0.01  # enough to run on, though not enough to prove a stop by
FEATHERED_DEG = 70.0
LEAST_GAP_H = 6.0


def find_stops(
    turbine: TurbineSignals, clock: Clock, potential: Potential, running_wind_ms: float
) -> list[Episode]:
    """Standstills with wind in them. Missing records within one do not end it."""
    had_wind = (turbine.wind_speed_ms > running_wind_ms) | (
        potential.by_neighbours.load > NEIGHBOURS_RUNNING_LOAD
    )
    proves_stop = turbine.is_standing & had_wind
    could_run = np.fmax(potential.by_wind.load, potential.by_neighbours.load) > MARGINAL_LOAD
    suggests_stop = turbine.is_standing & (had_wind | could_run | _is_parked(turbine, had_wind))
    episodes = []
    for standstill in runs_of(~turbine.is_running):
        windy_h = proves_stop[standstill].sum() * clock.step_hours
        if windy_h < LEAST_WINDY_H:
            continue
        suggestive = standstill.start + np.flatnonzero(suggests_stop[standstill])
        stop = slice(int(suggestive[0]), int(suggestive[-1]) + 1)
        if windy_h < SURE_WINDY_H and proves_stop[stop].mean() < 0.5:
            continue
        is_logged = turbine.is_logged_stop[stop].mean() > 0.5
        episodes.append(
            Episode(
                turbine.name,
                "stop",
                clock.moment(stop.start),
                clock.moment(stop.stop),
                "set_aside",
                f"It stood still through {windy_h:,.0f} h of wind."
                + (" Its status or log marks that." if is_logged else ""),
                lost_mwh(turbine, potential, stop, clock.step_hours),
            )
        )
    return episodes


def _is_parked(turbine: TurbineSignals, had_wind: Mask) -> Mask:
    """Feathered, for a turbine that does not feather whenever it waits for wind."""
    is_feathered = turbine.pitch_deg > FEATHERED_DEG
    is_waiting = turbine.is_standing & ~had_wind
    if not is_waiting.any() or is_feathered[is_waiting].mean() > 0.3:
        return turbine.is_logged_stop
    return np.asarray(is_feathered | turbine.is_logged_stop)


def find_gaps(turbine: TurbineSignals, clock: Clock, has_record: Mask) -> list[Episode]:
    """Times with no power, on the days that the turbine was in service throughout."""
    is_due = np.zeros(clock.steps, dtype=bool)
    for life in turbine.lives:
        is_due[life.whole_days] = True
    return [
        Episode(
            turbine.name,
            "gap",
            clock.moment(gap.start),
            clock.moment(gap.stop),
            "none",
            "It sent no power.",
        )
        for gap in runs_of(is_due & ~has_record)
        if gap.stop - gap.start >= max(2, clock.steps_in(LEAST_GAP_H))
    ]
