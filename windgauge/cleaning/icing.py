"""Icing, after IEA Wind Task 19's method for ice losses, and shortfalls with no known cause.

Task 19 calls it icing when power stays under the lower edge of the warm-weather curve in frost, and
counts a stop in frost too. Here the evidence is summed over time instead of asking for three
records in a row, and it is judged against the turbine's level in the warm weather nearby, so that
a lasting loss does not turn into ice whenever it freezes.
"""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from windgauge.cleaning.episodes import Episode, favoured_stretches
from windgauge.cleaning.frost import (
    FROST_C,
    is_grid_outage,
    is_moist_around,
    lasting_thaws,
    lasts_as_the_frost,
)
from windgauge.cleaning.potential import Potential, lost_mwh
from windgauge.cleaning.signals import Clock, FarmSignals, TurbineSignals
from windgauge.data.arrays import Floats, Mask
from windgauge.data.reference import month_of_year

THAW_C = 4.0
TYPICAL_ICE_LOSS = 0.17  # a record speaks for ice if it has lost more than half of this
LEAST_ICE_LOSS = 0.12
EVIDENCE_THRESHOLD = 8.0  # a log-likelihood ratio
MOST_PER_HOUR = 2.0
WARM_HOURS = 7 * 24  # of warm running, before and after, that give the turbine's level
LONG_STOP_H = 6.0
LONGEST_SHEDDING = timedelta(days=10)  # so soon, sun and wind may clear a rotor with no thaw
NORTHERN_WINTER = (11, 12, 1, 2, 3)
LEAST_FLUCTUATION = 0.06  # ice comes and goes; a fault keeps its size
LEAST_TELLING_LOAD = 0.12  # in lighter wind, small errors are large shares
SHORTFALL = 0.15  # the least loss with no known cause that is worth a finding


def is_winter(farm: FarmSignals) -> Mask:
    """The months in which ice is possible. A site with no position counts as northern."""
    hours = farm.clock.hours_since_1970().astype("int64").astype("datetime64[h]")
    month = month_of_year(hours) + 1
    if farm.latitude is not None and abs(farm.latitude) < 25:
        return np.zeros(len(month), dtype=bool)
    if farm.latitude is not None and farm.latitude < 0:
        month = (month + 5) % 12 + 1
    return np.isin(month, NORTHERN_WINTER)


def _loss_evidence(
    turbine: TurbineSignals, clock: Clock, potential: Potential, level: Floats | float, loss: float
) -> Floats:
    """Per step: the log-likelihood of that loss against none. Zero where it cannot be told."""
    expected = potential.best.load * level
    drop = loss * expected
    # The neighbours' errors last for as long as the wind keeps its way, so they count for more.
    by_wind = np.isfinite(potential.by_wind.load)
    variance = potential.best.scatter**2 * np.where(by_wind, 1.0, 3.0) + (0.03 * expected) ** 2
    log_ratio = drop * (expected - turbine.load - drop / 2) / variance
    is_telling = turbine.is_running & (expected > 0.03)
    clipped = np.nan_to_num(log_ratio).clip(-MOST_PER_HOUR, MOST_PER_HOUR)
    return np.asarray(clock.evidence_hours * clipped * is_telling)


def _warm_level(
    turbine: TurbineSignals, clock: Clock, potential: Potential, is_warm: Mask
) -> Floats:
    """Per step: made over potential in the warm running before or after it, whichever is less."""
    warm = np.flatnonzero(is_warm & turbine.is_running & (potential.best.load > 0.05))
    span = clock.steps_in(WARM_HOURS)
    if len(warm) < span // 2:
        return np.ones(clock.steps)
    made, expected = (
        np.concatenate([[0], np.cumsum(load[warm], dtype=float)])
        for load in (turbine.load, potential.best.load)
    )
    here = np.searchsorted(warm, np.arange(clock.steps))
    level = np.ones(clock.steps)
    for first, stop in (((here - span).clip(0), here), (here, (here + span).clip(max=len(warm)))):
        ratio = (made[stop] - made[first]) / (expected[stop] - expected[first]).clip(1e-9)
        level = np.where(stop - first >= span // 7, np.minimum(level, ratio), level)
    return level


def _loss_over(turbine: TurbineSignals, expected: Floats, steps: np.ndarray) -> float:
    known = steps[np.isfinite(expected[steps])]
    return float(1 - turbine.load[known].sum() / expected[known].sum()) if len(known) else np.nan


def find_icing(
    turbine: TurbineSignals,
    clock: Clock,
    potential: Potential,
    air_c: Floats,
    *,
    winter: Mask,
    is_explained: Mask,
) -> list[Episode]:
    """Ice on running blades. `is_explained` marks the records that a ceiling or a mode explains."""
    has_thermometer = np.isfinite(air_c)
    may_freeze = np.where(has_thermometer, air_c < FROST_C, winter)
    if not may_freeze.any():
        return []
    is_warm = np.where(has_thermometer, air_c > THAW_C, ~winter)
    level = _warm_level(turbine, clock, potential, is_warm & ~is_explained)
    evidence = _loss_evidence(turbine, clock, potential, level, TYPICAL_ICE_LOSS) * ~is_explained
    # Ice forms only in frost. It may outlast it, but not by long.
    evidence = np.where(may_freeze, evidence, np.minimum(evidence, 0.5 * evidence))
    evidence = np.where(is_warm, -clock.evidence_hours, evidence - 0.05 * clock.step_hours)
    episodes = []
    for stretch in favoured_stretches(evidence, EVIDENCE_THRESHOLD):
        steps = stretch.start + np.flatnonzero((turbine.is_running & ~is_explained)[stretch])
        loss = _loss_over(turbine, potential.best.load * level, steps)
        by_wind = np.isfinite(potential.by_wind.load[steps]).mean() > 0.5
        if not loss >= LEAST_ICE_LOSS * (1 if by_wind else 1.5) or may_freeze[stretch].mean() < 0.5:
            continue
        if has_thermometer[stretch].mean() > 0.5:
            weather = f"at about {np.nanmedian(air_c[stretch]):.0f} °C."
        elif _looks_like_ice(turbine, clock, potential, steps, loss):
            weather = "in winter, by a loss that came and went. No thermometer confirms the frost."
        else:
            continue
        measure = "its wind" if by_wind else "its neighbours"
        episodes.append(
            Episode(
                turbine.name,
                "icing",
                clock.moment(stretch.start),
                clock.moment(stretch.stop),
                "set_aside",
                f"It made {100 * loss:.0f} % less than {measure} promised, {weather}",
                lost_mwh(turbine, potential, steps, clock.step_hours),
            )
        )
    return episodes


def _looks_like_ice(
    turbine: TurbineSignals, clock: Clock, potential: Potential, steps: np.ndarray, loss: float
) -> bool:
    """With no thermometer: the neighbours bear the loss out, and its size keeps changing."""
    if not _loss_over(turbine, potential.by_neighbours.load, steps) > loss / 2:
        return False
    if np.nanmean(potential.best.load[steps]) < LEAST_TELLING_LOAD:
        return False
    spell_h = 4
    if not np.isfinite(potential.by_wind.load[steps]).any():
        # A wake comes and goes too, though within a day or two. And ice, unlike a fault, thaws.
        spell_h = 12
        days = (steps[-1] - steps[0]) * clock.step_hours / 24
        has_ended = turbine.is_running[steps[-1] :].sum() > clock.steps_in(48)
        if not (has_ended and 2 < days < 45):
            return False
    steps = steps[potential.best.load[steps] > 0.1]
    spell = np.unique(steps // clock.steps_in(spell_h), return_inverse=True)[1]
    made = np.bincount(spell, turbine.load[steps])
    ratios = made / np.bincount(spell, potential.best.load[steps])
    if len(ratios) < 3:
        return False
    low, high = np.quantile(ratios, [0.16, 0.84])
    return bool((high - low) / 2 > LEAST_FLUCTUATION)


def iced_stops(
    farm: FarmSignals, stops: list[list[Episode]], air_c: Floats, winter: Mask
) -> list[list[Episode]]:
    """Each turbine's stops, where a long one in frost with no fault logged is likely icing.

    One that goes on for longer than `LONGEST_SHEDDING` must also last as long as the frost.
    """
    clock = farm.clock
    thaws = lasting_thaws(air_c, clock)
    is_running = np.array([turbine.is_running for turbine in farm.turbines])
    long_steps = clock.steps_in(LONG_STOP_H)
    long_starts = [
        np.array([s.steps(clock).start for s in its if s.end - s.start >= long_steps * clock.step])
        for its in stops
    ]

    def judged(number: int, stop: Episode) -> Episode:
        steps = stop.steps(clock)
        turbine = farm.turbines[number]
        if steps.stop - steps.start < long_steps or turbine.is_logged_stop[steps].any():
            return stop
        known_c = air_c[steps][np.isfinite(air_c[steps])]
        if len(known_c):
            began_in_frost = np.median(known_c[:long_steps]) < FROST_C
            if stop.end - stop.start > LONGEST_SHEDDING:
                stayed_frozen = lasts_as_the_frost(turbine, steps, air_c, thaws, clock)
            else:
                stayed_frozen = bool(np.mean(known_c < THAW_C) > 0.8)
            may_be_ice = (
                began_in_frost and stayed_frozen and is_moist_around(steps.start, air_c, clock)
            )
            if may_be_ice and not is_grid_outage(is_running, number, steps, thaws, clock):
                typical_c = np.median(known_c)
                note = f" At about {typical_c:.0f} °C, with no fault logged, that is likely ice."
                return replace(stop, kind="icing", evidence=stop.evidence + note)
            return stop
        # Ice stops turbines one after another. The grid stops them all at once.
        apart = [
            np.abs(starts - steps.start)
            for starts in long_starts[:number] + long_starts[number + 1 :]
        ]
        follows = any(((gap > 1) & (gap <= clock.steps_in(12))).any() for gap in apart)
        if winter[steps.start] and follows:
            note = " Another turbine stopped within hours of it, in winter: that may be ice."
            return replace(stop, evidence=stop.evidence + note)
        return stop

    return [[judged(number, stop) for stop in its] for number, its in enumerate(stops)]


def find_shortfalls(
    turbine: TurbineSignals, clock: Clock, potential: Potential, is_explained: Mask
) -> list[Episode]:
    """Days of lost power that no state explains. They are real, so they stay in the data."""
    evidence = _loss_evidence(turbine, clock, potential, 1.0, 1.5 * SHORTFALL) * ~is_explained
    evidence -= 0.2 * clock.step_hours * np.isnan(turbine.load)  # a week's gap ends it
    episodes = []
    for stretch in favoured_stretches(evidence, 4 * EVIDENCE_THRESHOLD):
        steps = stretch.start + np.flatnonzero((turbine.is_running & ~is_explained)[stretch])
        loss = _loss_over(turbine, potential.best.load, steps)
        by_neighbours = _loss_over(turbine, potential.by_neighbours.load, steps)
        if loss > SHORTFALL and not by_neighbours < loss / 2:
            episodes.append(
                Episode(
                    turbine.name,
                    "shortfall",
                    clock.moment(stretch.start),
                    clock.moment(stretch.stop),
                    "none",
                    f"It made {100 * loss:.0f} % less than its potential, for no cause that the "
                    "data show.",
                    lost_mwh(turbine, potential, steps, clock.step_hours),
                )
            )
    return episodes
