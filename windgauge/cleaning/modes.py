"""Scheduled modes: less power in the same hours of each day, or on the same days of each week.

The air is different by night, and turbines make a little more or less in it. But that changes
smoothly, while a noise or bat mode switches on the hour. So a mode must have sharp edges.
"""

from dataclasses import dataclass, replace

import numpy as np

from windgauge.cleaning.episodes import MONDAY_H, Episode, Schedule, favoured_stretches
from windgauge.cleaning.potential import Potential, lost_mwh
from windgauge.cleaning.signals import Clock, TurbineSignals
from windgauge.data.arrays import MAD_TO_STANDARD_DEVIATION, Floats, Mask

LEAST_DEPTH = 0.06  # a smaller dip could be a toggled upgrade's time off
EVIDENCE_THRESHOLD = 12.0
MOST_PER_CYCLE = 2.0
SHARP_SHARE = 0.5  # of the mode's depth must show from one slot to the next, at each edge
SHARP_SHARE_ALONE = 0.7  # where no neighbour's rhythm is taken out
LEAST_REGULARITY = 0.8
SEASON_CYCLES = 45
RHYTHM_DAYS = 30
MOST_MODES = 3
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@dataclass(frozen=True)
class Rhythm:
    cycle_h: int
    slot_h: int
    lengths: range  # of a mode, in slots
    least_cycles: int

    @property
    def slots(self) -> int:
        return self.cycle_h // self.slot_h


DAILY = Rhythm(24, 1, range(3, 17), least_cycles=7)
WEEKLY = Rhythm(168, 24, range(1, 6), least_cycles=6)


@dataclass(frozen=True)
class Window:
    """A candidate mode: some slots of each cycle, over a stretch of cycles."""

    evidence: float
    first_slot: int
    length: int
    cycles: slice


def daily_rhythm(turbine: TurbineSignals, clock: Clock, potential: Potential) -> Floats:
    """Per step: how the turbine does at that hour of the day in that month, over all its hours."""
    expected = potential.best.load
    # Deep shortfalls are curtailment or stops, which the air has no part in.
    is_usable = (expected > 0.05) & (turbine.load > 0.6 * expected)
    month = clock.days() // RHYTHM_DAYS
    cell = 24 * month + (clock.hours_since_1970() % 24).astype(int)
    ratios = []
    for group in (cell, month):
        made, wanted = (
            np.bincount(group, np.where(is_usable, load, 0)) + 1
            for load in (turbine.load, expected)
        )
        ratios.append((made / wanted)[group])
    return np.asarray(ratios[0] / ratios[1], dtype=np.float32)


def find_modes(
    turbine: TurbineSignals,
    clock: Clock,
    potential: Potential,
    neighbours_rhythms: list[Floats],
    is_spoilt: Mask,
) -> list[Episode]:
    """`is_spoilt` marks what longer episodes explain already.

    A mode is looked for first with the daily rhythm of the neighbours taken out, which is the more
    sensitive; and then without, since the whole farm may have the same mode.
    """
    hours = clock.hours_since_1970() - MONDAY_H
    plain = potential.best.load
    is_usable = np.isfinite(turbine.load) & (plain > 0.05) & ~is_spoilt
    searches = [(DAILY, plain, SHARP_SHARE_ALONE), (WEEKLY, plain, SHARP_SHARE)]
    if neighbours_rhythms:
        searches.insert(0, (DAILY, plain * np.median(neighbours_rhythms, axis=0), SHARP_SHARE))
    episodes: list[Episode] = []
    for rhythm, expected_load, sharp_share in searches:
        if clock.step_hours > 2 * rhythm.slot_h:
            continue
        slot = (hours // rhythm.slot_h).astype(int)
        slot -= slot[0] // rhythm.slots * rhythm.slots
        cycle = slot // rhythm.slots
        for _ in range(MOST_MODES):
            made, expected, usual = (
                _by_cycle_and_slot(np.where(is_usable, load, 0), slot, rhythm)
                for load in (np.minimum(turbine.load, 1.3 * plain), expected_load, plain)
            )
            windows = [
                window
                for window in _best_windows(made, expected, rhythm)
                if _is_a_mode(window, made, expected, usual, rhythm, sharp_share)
            ]
            for window in windows:
                schedule = _schedule(window, made, expected, rhythm)
                within = (cycle >= window.cycles.start) & (cycle < window.cycles.stop)
                covered = within & schedule.covers(hours + MONDAY_H)
                episodes.append(_episode(turbine, clock, potential, schedule, covered, is_usable))
                is_usable &= ~covered
            if not windows:
                break
    return episodes


def _by_cycle_and_slot(values: Floats, slot: np.ndarray, rhythm: Rhythm) -> Floats:
    cycles = slot[-1] // rhythm.slots + 1
    return np.bincount(slot, values, cycles * rhythm.slots).astype(float).reshape(cycles, -1)


def _best_windows(made: Floats, expected: Floats, rhythm: Rhythm) -> list[Window]:
    """The schedules that the evidence favours, over stretches that do not overlap."""
    made_until, expected_until = (
        np.cumsum(np.column_stack([np.zeros(len(sums)), sums, sums]), axis=1)
        for sums in (made, expected)
    )
    candidates = []
    for length in rhythm.lengths:
        made_in = (made_until[:, length:] - made_until[:, :-length])[:, : rhythm.slots]
        expected_in = (expected_until[:, length:] - expected_until[:, :-length])[:, : rhythm.slots]
        made_out = made.sum(axis=1, keepdims=True) - made_in
        expected_out = expected.sum(axis=1, keepdims=True) - expected_in
        dip = made_out / expected_out.clip(1e-9) - made_in / expected_in.clip(1e-9)
        # A cycle with little wind on either side of the edges says little.
        information = expected_in * expected_out / (expected_in + expected_out).clip(1e-9)
        has_wind = information > 1e-6
        if not has_wind.any():
            continue
        weight = (information / np.median(information[has_wind])).clip(0, 1.5) * has_wind
        scatter = max(
            MAD_TO_STANDARD_DEVIATION * float(np.median(np.abs(dip * np.sqrt(weight))[has_wind])),
            0.03,
        )
        log_ratio = 1.5 * LEAST_DEPTH * (dip - 0.75 * LEAST_DEPTH) * weight / scatter**2
        evidence = log_ratio.clip(-MOST_PER_CYCLE, MOST_PER_CYCLE)
        total = np.cumsum(evidence, axis=0)
        rise = (total - np.minimum.accumulate(total.clip(max=0), axis=0)).max(axis=0)
        for first_slot in np.flatnonzero(rise > EVIDENCE_THRESHOLD):
            for cycles in favoured_stretches(evidence[:, first_slot], EVIDENCE_THRESHOLD):
                # Schedules compete by how much of the shortfall they explain.
                explained = (information * dip.clip(0) ** 2)[cycles, first_slot].sum()
                candidates.append(Window(float(explained), int(first_slot), length, cycles))
    # Each stretch of time gets the schedule that explains most of it.
    chosen: list[Window] = []
    for window in sorted(candidates, key=lambda window: -window.evidence):
        if all(
            window.cycles.start >= one.cycles.stop or window.cycles.stop <= one.cycles.start
            for one in chosen
        ):
            chosen.append(window)
    return chosen


def _profile(window: Window, made: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Made and expected energy by slot over the window's cycles, from its first slot on."""
    made_by_slot, expected_by_slot = (
        np.roll(sums[window.cycles].sum(axis=0), -window.first_slot) for sums in (made, expected)
    )
    return made_by_slot, expected_by_slot


def _is_a_mode(
    window: Window,
    made: Floats,
    expected: Floats,
    usual: Floats,
    rhythm: Rhythm,
    sharp_share: float,
) -> bool:
    """`usual` is the turbine's long-run potential, with no rhythm in it."""
    length = window.length
    made_by_slot, expected_by_slot = _profile(window, made, expected)
    ratios = made_by_slot / expected_by_slot.clip(1e-9)
    inside = made_by_slot[:length].sum() / max(expected_by_slot[:length].sum(), 1e-9)
    depth = made_by_slot[length:].sum() / max(expected_by_slot[length:].sum(), 1e-9) - inside
    if window.cycles.stop - window.cycles.start < rhythm.least_cycles or depth < LEAST_DEPTH:
        return False
    # An upgrade that is switched on in the other hours leaves these as they always were.
    is_below_usual = (
        made_by_slot[:length].sum()
        < (1 - LEAST_DEPTH / 2) * _profile(window, made, usual)[1][:length].sum()
    )
    # A toggle comes round more than once a day.
    in_between: Floats | list[float] = (
        np.convolve(ratios[length + 1 : -1], [0.5, 0.5], "valid") if rhythm is DAILY else []
    )
    comes_once = min(in_between, default=np.inf) > inside + 0.15 * depth
    return bool(
        is_below_usual
        and comes_once
        and _sharpness(window, made, expected) > sharp_share * depth
        and _regularity(window, made, expected) > LEAST_REGULARITY
    )


def _sharpness(window: Window, made: Floats, expected: Floats) -> float:
    """The lesser of the jumps from one slot to the next at the mode's two edges.

    Summer time moves the edges by a slot, so the jumps are taken season by season.
    """
    cycles = np.arange(window.cycles.start, window.cycles.stop)
    jumps = []
    for season in np.array_split(cycles, max(1, len(cycles) // SEASON_CYCLES)):
        part = replace(window, cycles=slice(season[0], season[-1] + 1))
        made_by_slot, expected_by_slot = _profile(part, made, expected)
        is_seen = expected_by_slot > 0  # with a step longer than a slot, some slots stay empty
        slots = np.flatnonzero(is_seen)
        ratios = made_by_slot[is_seen] / expected_by_slot[is_seen]
        rises = ratios - np.roll(ratios, 1)
        at_start = (slots <= 1) | (slots == len(is_seen) - 1)
        at_end = np.abs(slots - window.length) <= 1
        jumps.append(min(-rises[at_start].min(initial=0), rises[at_end].max(initial=0)))
    return float(np.median(jumps))


def _regularity(window: Window, made: Floats, expected: Floats) -> float:
    """The share of the windier cycles in which the mode shows. A schedule misses none.

    The grid, by contrast, curtails at the same time of day on some days only.
    """
    made, expected = (np.roll(sums, -window.first_slot)[window.cycles] for sums in (made, expected))
    inside = slice(0, window.length)
    outside = slice(window.length, None)
    wanted_inside = expected[:, inside].sum(axis=1)
    wanted_outside = expected[:, outside].sum(axis=1)
    is_seen = (wanted_inside > 0) & (wanted_outside > 0.1 * wanted_inside)
    if not is_seen.any():
        return 0.0
    is_windy = is_seen & (wanted_inside >= np.median(wanted_inside[is_seen]))
    dip = (
        made[is_windy, outside].sum(axis=1) / wanted_outside[is_windy]
        - made[is_windy, inside].sum(axis=1) / wanted_inside[is_windy]
    )
    return float(np.mean(dip > max(0.7 * LEAST_DEPTH, 0.3 * np.mean(dip))))


def _schedule(window: Window, made: Floats, expected: Floats, rhythm: Rhythm) -> Schedule:
    """With a slot more on either side that the mode covers in part, as under summer time."""
    made_by_slot, expected_by_slot = _profile(window, made, expected)
    ratios = made_by_slot / expected_by_slot.clip(1e-9)
    free = np.median(ratios[window.length :])
    is_partly_in = ratios < free - 0.3 * (free - np.median(ratios[: window.length]))
    earlier = int(is_partly_in[-1])
    later = int(is_partly_in[window.length])
    return Schedule(
        rhythm.cycle_h,
        (window.first_slot - earlier) % rhythm.slots * rhythm.slot_h,
        (window.length + earlier + later) * rhythm.slot_h,
    )


def _episode(
    turbine: TurbineSignals,
    clock: Clock,
    potential: Potential,
    schedule: Schedule,
    covered: Mask,
    is_usable: Mask,
) -> Episode:
    judged = covered & is_usable
    depth = 1 - turbine.load[judged].sum() / max(potential.best.load[judged].sum(), 1e-9)
    until_h = (schedule.from_h + schedule.length_h) % schedule.cycle_h
    if schedule.cycle_h == DAILY.cycle_h:
        when = f"each day from {schedule.from_h:02d}:00 to {until_h:02d}:00 UTC"
    else:
        days = dict.fromkeys([WEEKDAYS[schedule.from_h // 24], WEEKDAYS[until_h // 24 - 1]])
        when = f"each {' to '.join(days)}"
    steps = np.flatnonzero(covered)
    return Episode(
        turbine.name,
        "mode",
        clock.moment(steps[0]),
        clock.moment(steps[-1] + 1),
        "set_aside",
        f"It made {100 * depth:.0f} % less than its potential {when}, and not in between.",
        lost_mwh(turbine, potential, judged, clock.step_hours),
        schedule=schedule,
    )
