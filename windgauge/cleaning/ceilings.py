"""Derates and farm-wide caps: power held under a ceiling that lies below the rating.

Three things show one: power that stays flat while the potential moves above it; blades pitched out
while power falls short; and a set point that binds. The episode is the whole time from the first
such sign to the last, with the calm in between. Leaving out only the records that reached the
ceiling would keep a turbine's weak moments and drop its strong ones.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from windgauge.cleaning.episodes import Episode, covered_by, favoured_stretches, runs_of
from windgauge.cleaning.potential import LOAD_BIN, Potential, binned_quantile, lost_mwh
from windgauge.cleaning.sensors import pitch_above_usual_deg
from windgauge.cleaning.signals import Clock, FarmSignals, TurbineSignals
from windgauge.data.arrays import Floats, Mask, row_medians

LOWEST_CEILING = 0.03
HIGHEST_CEILING = 0.89  # a higher one could be the rating before an upgrade that raised it
EVIDENCE_THRESHOLD = 8.0  # a log-likelihood ratio
INDEPENDENT_PER_HOUR = 2.0  # neighbouring records are nearly copies
MOST_PER_RECORD = 3.0
ABOVE_CEILING_COST = 4.0
SILENCE_COST_PER_HOUR = 0.04  # so that two short derates weeks apart are not taken for one
LEAST_BINDING_H = 1.5
LEAST_BINDING_BY_NEIGHBOURS_H = 5.0
EFFICIENCY_H = 8.0
AT_RATING = 0.93
FARM_WIDE_SHARE = 0.6


def wobble(ceiling: Floats) -> Floats:
    """The standard deviation of load around a ceiling: controllers follow set points loosely."""
    return 0.005 + 0.03 * ceiling


def _ceilings() -> Floats:
    """Those that are tried, one wobble apart."""
    ceilings = [LOWEST_CEILING]
    while ceilings[-1] < HIGHEST_CEILING:
        ceilings.append(ceilings[-1] + float(wobble(np.array(ceilings[-1]))))
    return np.array(ceilings)


CEILINGS = _ceilings()


def find_derates(
    turbine: TurbineSignals, clock: Clock, potential: Potential, pitched_deg: float
) -> list[Episode]:
    flat = _flat_stretches(turbine, clock, potential)
    pitched = _pitched_stretches(turbine, clock, potential, pitched_deg)
    commanded = _commanded_stretches(turbine, clock, potential)
    episodes = []
    for stretch in runs_of(flat | pitched | commanded):
        load = turbine.load[stretch]
        # The ceiling shows in the records that lost most.
        shortfall = np.nan_to_num(potential.best.load[stretch] - load).clip(0)
        is_running = turbine.is_running[stretch]
        low, ceiling, high = np.quantile(
            load[is_running],
            [0.2, 0.5, 0.8],
            weights=shortfall[is_running] ** 2 + 1e-9,
            method="inverted_cdf",
        )
        held = f"about {ceiling * turbine.rated_kw:,.0f} kW"
        if high - low > 4 * wobble(ceiling):
            held = f"mostly {low * turbine.rated_kw:,.0f} to {high * turbine.rated_kw:,.0f} kW"
        evidence = f"Its power was held at {held}, though the wind allowed more."
        if commanded[stretch].any():
            evidence += " Its set point says so."
        elif pitched[stretch].any():
            evidence += " Its blades were pitched out."
        episodes.append(
            Episode(
                turbine.name,
                "derate",
                clock.moment(stretch.start),
                clock.moment(stretch.stop),
                "set_aside",
                evidence,
                _lost_while_running(turbine, potential, stretch, clock),
                value=float(ceiling * turbine.rated_kw),
            )
        )
    return episodes


def _lost_while_running(
    turbine: TurbineSignals, potential: Potential, stretch: slice, clock: Clock
) -> float:
    running = stretch.start + np.flatnonzero(turbine.is_running[stretch])
    return lost_mwh(turbine, potential, running, clock.step_hours)


def _flat_stretches(turbine: TurbineSignals, clock: Clock, potential: Potential) -> Mask:
    """Test each ceiling against none, record by record.

    With no ceiling, load has the density f around its potential (a logistic distribution, for its
    longer tails). Under a ceiling c it is the lesser of that and c, give or take the wobble. So a
    record near c has the likelihood ratio P(potential > c) × normal(load; c, wobble) / f(load); one
    well below c has the ratio one; and one well above c speaks against it.
    """
    judged = np.flatnonzero(turbine.is_running)
    load = turbine.load[judged]
    expected = potential.best.load[judged]
    scale = 0.55 * potential.best.scatter[judged]  # a logistic's scale, per standard deviation
    standardised = ((load - expected) / scale).clip(-30, 30)
    free_density = special.expit(standardised) * special.expit(-standardised) / scale
    weight = INDEPENDENT_PER_HOUR * min(clock.evidence_hours, 0.5)
    is_flat = np.zeros(clock.steps, dtype=bool)
    for ceiling, width in zip(CEILINGS, wobble(CEILINGS), strict=True):
        near = np.flatnonzero((np.abs(load - ceiling) <= 3 * width) & (expected > ceiling))
        reaches = special.expit((expected[near] - ceiling) / scale[near])
        at_ceiling = np.exp(-0.5 * ((load[near] - ceiling) / width) ** 2) / (
            width * np.sqrt(2 * np.pi)
        )
        stays_below = special.ndtr((ceiling - load[near]) / width)
        log_ratio = np.log(stays_below + reaches * at_ceiling / free_density[near])
        # Steady wind keeps power steady too, so only a clear shortfall counts in full.
        clearness = (
            (expected[near] - load[near]) / (3 * potential.best.scatter[judged[near]])
        ).clip(0, 1)
        log_ratio = np.minimum(log_ratio, MOST_PER_RECORD * clearness**2)
        evidence = np.full(clock.steps, -SILENCE_COST_PER_HOUR * clock.step_hours)
        evidence[judged[load > ceiling + 3 * width]] = -ABOVE_CEILING_COST * weight
        evidence[judged[near]] += weight * log_ratio
        for stretch in favoured_stretches(evidence, EVIDENCE_THRESHOLD):
            is_flat[stretch] |= _is_a_ceiling(turbine, clock, potential, stretch, ceiling)
    return is_flat


def _is_a_ceiling(
    turbine: TurbineSignals, clock: Clock, potential: Potential, stretch: slice, ceiling: float
) -> bool:
    """Not ice or a loss of efficiency, under which power still follows the wind."""
    width = float(wobble(np.array(ceiling)))
    expected = potential.best.load[stretch]
    should_bind = turbine.is_running[stretch] & (
        expected > ceiling + np.maximum(2 * width, 1.5 * potential.best.scatter[stretch])
    )
    load = turbine.load[stretch][should_bind]
    expected = expected[should_bind]
    # By the neighbours alone, a wake in steady wind looks the same for some hours.
    has_wind = np.isfinite(potential.by_wind.load[stretch]).any()
    least_h = LEAST_BINDING_H if has_wind else LEAST_BINDING_BY_NEIGHBOURS_H
    if len(load) < max(4, clock.steps_in(least_h)):
        return False
    if np.mean(np.abs(load - ceiling) < 2.5 * width) < 0.7 or np.median(load) > HIGHEST_CEILING:
        return False
    is_at_rating = np.median(expected) > AT_RATING
    # Under a proportional loss, load would vary as much as the potential does, relatively.
    relative_spreads = [
        np.subtract(*np.quantile(values, [0.8, 0.2])) / np.median(values)
        for values in (load, expected)
    ]
    if not is_at_rating and relative_spreads[0] > 0.4 * relative_spreads[1]:
        return False
    efficiency = _efficiency_below(turbine, clock, potential, stretch, ceiling)
    return bool(1 - efficiency < 0.5 * (1 - np.median(load) / np.median(expected)))


def _efficiency_below(
    turbine: TurbineSignals, clock: Clock, potential: Potential, stretch: slice, ceiling: float
) -> float:
    """Load over potential where the ceiling does not bind: within the stretch, or else next to it.

    A proportional loss is as flat at the rating as a derate is. Only lighter wind tells them apart.
    """
    expected = potential.best.load
    below = np.flatnonzero(turbine.is_running & (expected > 0.08) & (expected < 0.9 * ceiling))
    first, stop = np.searchsorted(below, [stretch.start, stretch.stop])
    enough = clock.steps_in(EFFICIENCY_H)
    samples = [below[first:stop]]
    if stop - first < enough:
        samples = [below[max(stop - enough, 0) : stop], below[first : first + enough]]
    ratios = [np.median(turbine.load[steps] / expected[steps]) for steps in samples if len(steps)]
    return float(min(ratios, default=1.0))


def is_pitched_out(turbine: TurbineSignals, pitched_deg: float) -> Mask:
    """Near the rating, gusts pitch the blades in normal operation too."""
    allowance_deg = pitched_deg + 20 * (turbine.load - 0.7).clip(0)
    return np.asarray(pitch_above_usual_deg(turbine) > allowance_deg)


def _held_stretches(clock: Clock, binds: Mask, is_free: Mask, load: Floats) -> Mask:
    """From records at which a limit is seen to bind, and records that are seen to be free.

    A free record speaks against the limit only if it rose above the load at which that last bound.
    """
    last_binding = np.maximum.accumulate(np.where(binds, np.arange(clock.steps), 0))
    limit = np.where(binds[last_binding], load[last_binding], 0)
    exceeds = is_free & (load > limit + 3 * wobble(limit))
    hours = clock.evidence_hours
    evidence = hours * (2.0 * binds - 2.0 * exceeds) - 0.25 * clock.step_hours * ~binds
    is_held = np.zeros(clock.steps, dtype=bool)
    for stretch in favoured_stretches(evidence, 2 * LEAST_BINDING_H):
        is_held[stretch] = True
    return is_held


def _pitched_stretches(
    turbine: TurbineSignals, clock: Clock, potential: Potential, pitched_deg: float
) -> Mask:
    falls_short = turbine.load < 0.85 * potential.best.load - 0.02
    binds = is_pitched_out(turbine, pitched_deg) & falls_short
    is_held = _held_stretches(clock, binds, turbine.is_running & ~falls_short, turbine.load)
    for stretch in runs_of(is_held):
        # Above its rated wind a turbine pitches anyway, however poor it is.
        load = np.median(turbine.load[stretch][binds[stretch]])
        expected = np.median(potential.best.load[stretch][binds[stretch]])
        if expected > AT_RATING and load > 0.5:
            efficiency = _efficiency_below(turbine, clock, potential, stretch, float(load))
            is_held[stretch] = 1 - efficiency < 0.6 * (1 - load / expected)
    return is_held


def _commanded_stretches(turbine: TurbineSignals, clock: Clock, potential: Potential) -> Mask:
    """Some controllers' set points merely follow the wind, so a low one alone proves nothing."""
    set_point = turbine.set_point
    is_low = (set_point > 0) & (set_point < HIGHEST_CEILING)
    is_commanded = np.zeros(clock.steps, dtype=bool)
    if not is_low.any():
        return is_commanded
    is_followed = turbine.is_running & (np.abs(turbine.load - set_point) < 3 * wobble(set_point))
    is_constant = np.diff(set_point, prepend=np.nan) == 0
    has_room = potential.best.load > set_point + 2 * potential.best.scatter
    binds = is_low & is_followed & (has_room | is_constant)
    # A set point that stays put is a command, for as long as it stays.
    for run in runs_of(is_low & is_constant):
        is_commanded[max(run.start - 1, 0) : run.stop] = (
            binds[run].any() and run.stop - run.start >= 2
        )
    is_free = turbine.is_running & ~binds
    return is_commanded | _held_stretches(clock, binds, is_free, turbine.load)


def shared_limit(farm: FarmSignals, potentials: list[Potential], is_frosty: Mask) -> Mask:
    """When the whole farm was held back, which needs no flat power from any one turbine."""
    clock = farm.clock
    if len(farm.turbines) < 2:
        return np.zeros(clock.steps, dtype=bool)
    loads = np.column_stack([np.where(one.is_running, one.load, np.nan) for one in farm.turbines])
    promised = np.column_stack([potential.by_wind.load for potential in potentials])
    farm_load = row_medians(loads)
    judged = (np.isfinite(loads) & np.isfinite(promised)).sum(axis=1)
    short = (loads < 0.7 * promised - 0.03).sum(axis=1)
    binds = (short >= np.maximum(2, FARM_WIDE_SHARE * judged)) & ~is_frosty
    is_limited = _held_stretches(clock, binds, (judged > 0) & (short < 0.3 * judged), farm_load)
    if (judged > 0).sum() < 0.5 * np.isfinite(farm_load).sum():
        is_limited |= _farm_plateaus(clock, loads, farm_load)
    return is_limited


def _farm_plateaus(clock: Clock, loads: Floats, farm_load: Floats) -> Mask:
    """With power alone: the turbines agree, and the farm is steady, far more than wind allows."""
    running = np.isfinite(loads).sum(axis=1)
    mean_load = np.nansum(loads, axis=1) / np.where(running >= 2, running, np.nan)
    spread = row_medians(np.abs(loads - farm_load[:, None]))
    change = np.abs(np.diff(mean_load, prepend=np.nan))

    def against_usual(values: Floats) -> Floats:
        """Over the usual value at that load, smoothed so that a cap's own does not count."""
        known = np.isfinite(values) & (mean_load > LOWEST_CEILING) & (mean_load < HIGHEST_CEILING)
        at, usual = binned_quantile(mean_load[known], values[known], LOAD_BIN, 0.5)
        if len(at) < 3:
            return np.full(clock.steps, np.nan)
        usual_at_half = np.quantile(usual / np.sqrt(at * (1 - at)), 0.6)
        shape = np.sqrt((mean_load * (1 - mean_load)).clip(1e-6))
        return np.where(known, values / (usual_at_half * shape + 1e-9), np.nan)

    is_steady = against_usual(change) < 0.15
    is_level = (against_usual(change) < 0.6) & (against_usual(spread) < 0.35)
    is_plateau = np.zeros(clock.steps, dtype=bool)
    weight = min(clock.evidence_hours, 0.5)
    for ceiling, width in zip(CEILINGS, wobble(CEILINGS), strict=True):
        if ceiling < 0.08:
            continue  # in light wind all turbines agree
        is_near = np.abs(mean_load - ceiling) < width
        votes = is_near * np.where(is_steady | is_level, 1.0, -1.0) - 4.0 * (
            farm_load > ceiling + 3 * width
        )
        evidence = weight * votes - 0.02 * clock.step_hours
        for stretch in favoured_stretches(evidence, EVIDENCE_THRESHOLD):
            is_plateau[stretch] = True
    return is_plateau


def as_caps(
    farm: FarmSignals, potentials: list[Potential], derates: list[list[Episode]], shared: Mask
) -> list[list[Episode]]:
    """Each turbine's derates, with those that most of the farm shares turned into caps."""
    clock = farm.clock
    derated = [covered_by(episodes, clock) for episodes in derates]
    running = sum(~turbine.is_standing & np.isfinite(turbine.load) for turbine in farm.turbines)
    is_farm_wide = shared | (sum(derated) >= np.maximum(2, FARM_WIDE_SHARE * running))
    relabelled = []
    for turbine, potential, episodes, is_derated in zip(
        farm.turbines, potentials, derates, derated, strict=True
    ):
        by_start = {episode.steps(clock).start: episode for episode in episodes}
        its_episodes = []
        for stretch in runs_of(is_derated | (shared & _takes_part(turbine, potential, shared))):
            episode = by_start.get(stretch.start)
            if not episode or episode.steps(clock) != stretch:
                episode = _cap_over(turbine, clock, potential, stretch)
            its_episodes.append(
                replace(episode, kind="cap" if is_farm_wide[stretch].mean() > 0.5 else "derate")
            )
        relabelled.append(its_episodes)
    return relabelled


def _takes_part(turbine: TurbineSignals, potential: Potential, shared: Mask) -> Mask:
    """A turbine that ran freely all through a stretch of the farm's limit was not under it."""
    takes_part = np.zeros(len(shared), dtype=bool)
    for stretch in runs_of(shared):
        running = turbine.is_running[stretch]
        promised = potential.by_wind.load[stretch][running]
        is_free = np.nansum(turbine.load[stretch][running] - 0.95 * promised) > 0
        takes_part[stretch] = running.any() and not is_free
    return takes_part


def _cap_over(
    turbine: TurbineSignals, clock: Clock, potential: Potential, stretch: slice
) -> Episode:
    top_kw = (
        float(np.quantile(turbine.load[stretch][turbine.is_running[stretch]], 0.9))
        * turbine.rated_kw
    )
    has_wind = np.isfinite(potential.by_wind.load[stretch]).any()
    return Episode(
        turbine.name,
        "cap",
        clock.moment(stretch.start),
        clock.moment(stretch.stop),
        "set_aside",
        f"It was held back with the rest of the farm, mostly to {top_kw:,.0f} kW or less.",
        _lost_while_running(turbine, potential, stretch, clock) if has_wind else None,
        value=top_kw,
    )
