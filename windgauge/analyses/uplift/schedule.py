"""When each upgraded turbine counts as before (or off), as after (or on), or not at all."""

from datetime import datetime, timedelta

import numpy as np

from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.data.arrays import Floats, Ints, Times, row_medians
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation

OFF, ON, LEFT_OUT = 0, 1, -1
BASELINE = timedelta(days=365)
MIN_BEFORE = np.timedelta64(7, "D")


def states(farm: Operation, request: UpliftRequest) -> dict[str, Ints]:
    return {name: _state(farm, request, name) for name in request.upgraded}


def before_after(time: Times, date: np.datetime64, end: np.datetime64 | None = None) -> Ints:
    state = np.where(time < date, OFF, ON).astype(np.int8)
    if end is not None:
        state[time >= end] = LEFT_OUT
    return state


def alternating(time: Times, start: np.datetime64, minutes: float) -> Ints:
    """On for the first stretch."""
    stretch = (time - start) / np.timedelta64(1, "m") // minutes
    return np.where(stretch < 0, LEFT_OUT, 1 - stretch % 2).astype(np.int8)


def _state(farm: Operation, request: UpliftRequest, name: str) -> Ints:
    time, moment = farm.time, request.dates.get(name, request.start)
    date = _instant(moment)
    settled = date + np.timedelta64(round(request.settling_days * 86400), "s")
    held = (
        f"The data run from {time[0].astype('datetime64[D]')} to {time[-1].astype('datetime64[D]')}"
    )
    earliest = min(request.dates.get(other, request.start) for other in request.upgraded)
    if date <= time[-1] < settled and moment > earliest:
        return np.full(len(time), LEFT_OUT, np.int8)  # still settling, while others can be read
    if settled > time[-1]:
        raise InputError(
            f"There are no data after the upgrade of {name} on {moment:%Y-%m-%d}"
            f"{' and its settling time' * bool(request.settling_days)}. "
            f"{held}: give a --start within them."
        )
    if request.toggle:
        state = _toggled(farm, request, name, date)
        state[time < settled] = LEFT_OUT
        if not ((state == ON).any() and (state == OFF).any()):
            raise InputError(
                f"The toggle of {name} never switches after {moment:%Y-%m-%d}, or settling leaves "
                "nothing of it. Check upgrade_on and --toggle-minutes, or leave --toggle out for "
                "a before/after comparison."
            )
        return state
    if date - time[0] < MIN_BEFORE:
        raise InputError(
            f"There is no time before the upgrade of {name} on {moment:%Y-%m-%d} to learn from; a "
            f"week is the least. {held}: load earlier files, or give a later --start."
        )
    state = before_after(time, date)
    first = _instant(request.baseline_start or moment - BASELINE)
    state[(time < first) | ((time >= date) & (time < settled))] = LEFT_OUT
    return state


def _toggled(farm: Operation, request: UpliftRequest, name: str, date: np.datetime64) -> Ints:
    if minutes := request.toggle_minutes:
        if minutes < farm.step_hours * 60:
            raise InputError(
                f"--toggle-minutes {minutes} is shorter than the data's step of "
                f"{farm.step_hours * 60:g} minutes. Load finer data."
            )
        state = alternating(farm.time, date, minutes)
        if request.off_first:
            state = np.where(state == LEFT_OUT, state, 1 - state)
        # A record that straddles a switch is neither on nor off.
        into = (farm.time - date) / np.timedelta64(1, "m") % minutes
        state[
            (into < request.settling_minutes) | (into + farm.step_hours * 60 > minutes + 1e-6)
        ] = LEFT_OUT
        return state
    flags = _flags(farm, request, name)
    state = np.nan_to_num(flags, nan=LEFT_OUT).astype(np.int8)
    known = np.flatnonzero(state != LEFT_OUT)
    switches = farm.time[known[np.diff(state[known], prepend=LEFT_OUT) != 0]]
    last = switches[(np.searchsorted(switches, farm.time, side="right") - 1).clip(0)]
    state[farm.time - last < np.timedelta64(request.settling_minutes, "m")] = LEFT_OUT
    return state


def _flags(farm: Operation, request: UpliftRequest, name: str) -> Floats:
    """The turbine's own flag. One that has none follows the other upgraded turbines."""
    if farm.upgrade_on is not None:
        own = farm.upgrade_on[:, farm.turbines.index(name)]
        group = farm.upgrade_on[:, [farm.turbines.index(other) for other in request.upgraded]]
        flags = own if np.isfinite(own).any() else row_medians(group).round()
        if np.isfinite(flags).any():
            return flags
    raise InputError(
        f"--toggle needs to know when the upgrade was on, and {name} has no upgrade_on column. "
        "Load one (--column upgrade_on=HEADING), or state the period with --toggle-minutes."
    )


def _instant(moment: datetime) -> np.datetime64:
    return np.datetime64(moment.replace(tzinfo=None), "us")
