"""When each upgraded turbine counts as before (or off), as after (or on), or not at all.

A *state* is an array with `OFF`, `ON` or `LEFT_OUT` for each time.
"""

from datetime import datetime, timedelta

import numpy as np

from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.data.arrays import Floats, Ints, Times, row_medians
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation

OFF = 0
ON = 1
LEFT_OUT = -1

DEFAULT_BASELINE = timedelta(days=365)  # every season once
MIN_BASELINE = np.timedelta64(7, "D")
MINUTE = np.timedelta64(1, "m")
SECONDS_PER_DAY = 86_400
ROUNDING_MINUTES = 1e-6  # a record that ends exactly at a switch does not straddle it


def upgrade_states(farm: Operation, request: UpliftRequest) -> dict[str, Ints]:
    """Each upgraded turbine's state at the farm's times. Refuses dates that the data lack."""
    return {turbine: _state_of(turbine, farm, request) for turbine in request.upgraded}


def _stepped_state(time: Times, date: np.datetime64) -> Ints:
    """The state that is off before `date`, and on from then."""
    return np.where(time < date, OFF, ON).astype(np.int8)


def alternating(time: Times, start: np.datetime64, minutes: float) -> Ints:
    """The state that is left out before `start`, then on and off in turn, for `minutes` each."""
    stretch_number = (time - start) / MINUTE // minutes
    on_or_off = np.where(stretch_number % 2 == 0, ON, OFF)
    return np.where(stretch_number < 0, LEFT_OUT, on_or_off).astype(np.int8)


def _state_of(turbine: str, farm: Operation, request: UpliftRequest) -> Ints:
    time = farm.time
    upgrade_date = request.dates.get(turbine, request.start)
    upgraded_at = _as_datetime64(upgrade_date)
    settled_at = upgraded_at + np.timedelta64(round(request.settling_days * SECONDS_PER_DAY), "s")

    earliest_date = min(request.dates.get(name, request.start) for name in request.upgraded)
    is_still_settling = upgraded_at <= time[-1] < settled_at
    if is_still_settling and upgrade_date > earliest_date:
        # No refusal, since the turbines that were upgraded earlier can be measured.
        return np.full(len(time), LEFT_OUT, np.int8)
    if settled_at > time[-1]:
        settling = " and its settling time" if request.settling_days else ""
        raise InputError(
            f"There are no data after the upgrade of {turbine} on {upgrade_date:%Y-%m-%d}"
            f"{settling}. {_data_span(time)}: give a --start within them."
        )

    if request.toggle:
        if request.toggle_minutes:
            state = _stated_toggle(farm, request, upgraded_at, request.toggle_minutes)
        else:
            state = _flagged_toggle(farm, request, turbine)
        state[time < settled_at] = LEFT_OUT
        if not ((state == ON).any() and (state == OFF).any()):
            raise InputError(
                f"The toggle of {turbine} never switches after {upgrade_date:%Y-%m-%d}, or "
                "settling leaves nothing of it. Check upgrade_on and --toggle-minutes, or leave "
                "--toggle out for a before/after comparison."
            )
        return state

    if upgraded_at - time[0] < MIN_BASELINE:
        raise InputError(
            f"There is no time before the upgrade of {turbine} on {upgrade_date:%Y-%m-%d} to learn "
            f"from; a week is the least. {_data_span(time)}: load earlier files, or give a later "
            "--start."
        )
    baseline_start = _as_datetime64(request.baseline_start or upgrade_date - DEFAULT_BASELINE)
    if upgraded_at - baseline_start < MIN_BASELINE:
        raise InputError(
            f"--baseline-start leaves under a week before the upgrade of {turbine} to learn from. "
            "Give an earlier one."
        )
    state = _stepped_state(time, upgraded_at)
    state[time < baseline_start] = LEFT_OUT
    state[(time >= upgraded_at) & (time < settled_at)] = LEFT_OUT
    return state


def _stated_toggle(
    farm: Operation, request: UpliftRequest, start: np.datetime64, stretch_minutes: int
) -> Ints:
    """The state of a toggle that follows the clock."""
    step_minutes = farm.step_hours * 60
    if stretch_minutes < step_minutes:
        raise InputError(
            f"--toggle-minutes {stretch_minutes} is shorter than the data's step of "
            f"{step_minutes:g} minutes. Load finer data."
        )
    state = alternating(farm.time, start, stretch_minutes)
    if request.off_first:
        state = np.where(state == LEFT_OUT, state, ON - state)
    minutes_since_switch = (farm.time - start) / MINUTE % stretch_minutes
    is_settling = minutes_since_switch < request.settling_minutes
    straddles_switch = minutes_since_switch + step_minutes > stretch_minutes + ROUNDING_MINUTES
    state[is_settling | straddles_switch] = LEFT_OUT
    return state


def _flagged_toggle(farm: Operation, request: UpliftRequest, turbine: str) -> Ints:
    """The state of a toggle that the `upgrade_on` column records."""
    flags = _upgrade_flags(farm, request, turbine)
    state = np.nan_to_num(flags, nan=LEFT_OUT).astype(np.int8)
    flagged_rows = np.flatnonzero(state != LEFT_OUT)
    is_switch = np.diff(state[flagged_rows], prepend=LEFT_OUT) != 0
    switch_times = farm.time[flagged_rows[is_switch]]
    latest_switch = (np.searchsorted(switch_times, farm.time, side="right") - 1).clip(0)
    since_switch = farm.time - switch_times[latest_switch]
    state[since_switch < np.timedelta64(request.settling_minutes, "m")] = LEFT_OUT
    return state


def _upgrade_flags(farm: Operation, request: UpliftRequest, turbine: str) -> Floats:
    """1, 0 or NaN at each time. A turbine with no flags follows the other upgraded turbines."""
    if farm.upgrade_on is not None:
        flags: Floats = farm.upgrade_on[:, farm.turbines.index(turbine)]
        if not np.isfinite(flags).any():
            upgraded_columns = [farm.turbines.index(name) for name in request.upgraded]
            flags = row_medians(farm.upgrade_on[:, upgraded_columns]).round()
        if np.isfinite(flags).any():
            return flags
    raise InputError(
        f"--toggle needs to know when the upgrade was on, and {turbine} has no upgrade_on column. "
        "Load one (--column upgrade_on=HEADING), or state the period with --toggle-minutes."
    )


def _data_span(time: Times) -> str:
    first_day = time[0].astype("datetime64[D]")
    last_day = time[-1].astype("datetime64[D]")
    return f"The data run from {first_day} to {last_day}"


def _as_datetime64(moment: datetime) -> np.datetime64:
    return np.datetime64(moment.replace(tzinfo=None), "us")
