"""Frosts and thaws, and whether a stop lasted as long as a frost did.

Ice that has stopped a rotor stays until the air melts it. A failure ends when it is repaired,
whatever the weather. So a stop of weeks is told by its end: ice lets go with the first real thaw.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from windgauge.cleaning.episodes import runs_of
from windgauge.cleaning.signals import Clock, TurbineSignals
from windgauge.data.arrays import Floats, Mask

FROST_C = 1.5  # nacelle thermometers read a little warm
DRY_FROST_C = -15.0  # colder air holds too little water to ice a rotor to a standstill
MIN_MOIST_H = 3.0
MELTING_DEGREE_DAYS = 5.0  # above FROST_C; a thaw that brings these is a lasting one
LASTING_THAW_H = 72.0  # and so is one that goes on for this long, however mild
LEEWAY_H = 72.0  # between the frost's onset and the stop, and between the thaw and the restart
MIN_KNOWN_SHARE = 0.5  # of a stop's steps must have a temperature
STROKE_SHARE = 0.9  # of the running turbines
STROKE_STANDSTILL_H = 2.0


@dataclass(frozen=True)
class Thaw:
    """A lasting spell in which the air's 24-hour mean is above frost, in steps."""

    start: int
    melted: int  # by when it has proved lasting
    stop: int


def lasting_thaws(air_c: Floats, clock: Clock) -> list[Thaw]:
    """In order. The time between two of them is a frost."""
    is_known = np.isfinite(air_c)
    day_steps = clock.steps_in(24)
    known_share = uniform_filter1d(is_known.astype(float), day_steps)
    excess_c = uniform_filter1d(np.where(is_known, air_c - FROST_C, 0).astype(float), day_steps)
    excess_c = excess_c.round(6) / known_share.clip(1 / day_steps)
    thaws = []
    for run in runs_of(excess_c > 0):
        degree_days = np.cumsum(excess_c[run]) * clock.step_hours / 24
        melting_steps = int(np.searchsorted(degree_days, MELTING_DEGREE_DAYS))
        melted = run.start + min(melting_steps, clock.steps_in(LASTING_THAW_H))
        if melted < run.stop:
            thaws.append(Thaw(run.start, melted, run.stop))
    return thaws


def is_moist_around(step: int, air_c: Floats, clock: Clock) -> bool:
    """Whether, within a day of this step, some hours of frost were mild enough to form ice."""
    day_steps = clock.steps_in(24)
    around_c = air_c[max(step - day_steps, 0) : step + day_steps]
    is_moist_frost = (around_c > DRY_FROST_C) & (around_c < FROST_C)
    return bool(is_moist_frost.sum() * clock.step_hours >= MIN_MOIST_H)


def is_grid_outage(
    is_running: Mask, turbine: int, stop: slice, thaws: list[Thaw], clock: Clock
) -> bool:
    """Whether the whole farm stopped at one stroke, in a frost that was there already.

    Ice stops turbines one after another, unless a front of freezing rain brings the frost with it.
    `is_running` has shape (turbines, steps).
    """
    ran = np.flatnonzero(is_running[turbine, : stop.start])
    if not len(ran):
        return False
    last = int(ran[-1])
    were_running = is_running[:, max(last - 1, 0)]
    stand_still = ~is_running[:, last + 2 : last + 2 + clock.steps_in(STROKE_STANDSTILL_H)].any(
        axis=1
    )
    stopped = (were_running & stand_still).sum()
    is_stroke = stopped >= max(2, STROKE_SHARE * were_running.sum())
    came_with_frost = any(abs(thaw.stop - last) <= clock.steps_in(24) for thaw in thaws)
    return bool(is_stroke and not came_with_frost)


def lasts_as_the_frost(
    turbine: TurbineSignals, stop: slice, air_c: Floats, thaws: list[Thaw], clock: Clock
) -> bool:
    """Whether a stop ended with the first thaw; or, if it still lasts, began with the frost."""
    if np.isfinite(air_c[stop]).mean() < MIN_KNOWN_SHARE:
        return False
    leeway = clock.steps_in(LEEWAY_H)
    # A daily mean may show the frost up to a day after the ice has formed.
    frozen_by = stop.start + clock.steps_in(24)
    previous = [thaw for thaw in thaws if thaw.stop <= frozen_by]
    following = thaws[len(previous) :]
    if following and stop.stop > following[0].melted + leeway:
        return False
    runs_again = turbine.is_running[stop.stop :]
    if runs_again.any():
        restart = stop.stop + int(runs_again.argmax())  # after any calm that hides the stop's end
        return bool(following) and restart >= following[0].start - leeway
    return bool(previous) and stop.start <= previous[-1].stop + leeway
