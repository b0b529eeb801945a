"""The survey of a farm's history: clocks first, then sensors, and then what each turbine was doing.

Each step relies on those before it. Gusts must line up before neighbours can be compared, and a
dead anemometer must be blanked before it can pass for a calm. Clocks and thermometers belong
to a turbine's place; whatever needs a power curve is judged life by life.
"""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np

from windgauge.cleaning import ceilings, clocks, icing, sensors, thermometers
from windgauge.cleaning.episodes import Episode, covered_by
from windgauge.cleaning.lives import cut_to_service, split_by_life
from windgauge.cleaning.modes import daily_rhythm, find_modes
from windgauge.cleaning.potential import (
    Potential,
    by_neighbours,
    by_own_wind,
    free_load,
    nearest_neighbours,
)
from windgauge.cleaning.rules import CleaningRules
from windgauge.cleaning.signals import Clock, FarmSignals, TurbineSignals
from windgauge.cleaning.stops import find_gaps, find_stops
from windgauge.data.arrays import Floats, Mask, row_medians
from windgauge.runtime.cores import cores

LONG_EPISODE = timedelta(hours=30)  # longer than any daily mode, and so no part of one
MOSTLY = 0.7
CALM_FARM_LOAD = 0.03


def survey(farm: FarmSignals, rules: CleaningRules) -> list[Episode]:
    """All episodes of all turbines. The farm's signals are corrected in place on the way."""
    if not farm.turbines:
        return []
    neighbours = nearest_neighbours(farm)
    episodes = _set_clocks(farm, neighbours, rules)
    for turbine in farm.turbines:
        episodes += find_gaps(turbine, farm.clock, np.isfinite(turbine.load) | turbine.is_excluded)
    conversions = [
        episode for one in farm.turbines for episode in thermometers.convert_units(one, farm.clock)
    ]
    episodes += sensors.constant_sensors(farm)
    air_c = thermometers.air_temperature_c(farm)
    strays = thermometers.stray_thermometers(farm, air_c)
    episodes += thermometers.reconciled(conversions, strays, farm.clock)
    episodes = [
        part
        for turbine in farm.turbines
        for part in cut_to_service(_of(turbine, episodes), turbine, farm.clock)
    ]
    machines, neighbours = split_by_life(farm, neighbours)
    potentials, faults = _potentials(machines, neighbours, air_c, rules)
    episodes += faults
    if rules.states:
        episodes += _states(machines, neighbours, potentials, air_c, rules)
    return sorted(episodes, key=lambda episode: (episode.turbine, episode.start, episode.kind))


def _of(turbine: TurbineSignals, episodes: list[Episode]) -> list[Episode]:
    return [episode for episode in episodes if episode.turbine == turbine.name]


def _set_clocks(
    farm: FarmSignals, neighbours: list[list[int]], rules: CleaningRules
) -> list[Episode]:
    offsets = clocks.find_offsets(farm, neighbours, correct=rules.clocks)
    for turbine in farm.turbines:
        sure = [one for one in _of(turbine, offsets) if one.action == "shifted"]
        clocks.shift(turbine, cut_to_service(sure, turbine, farm.clock), farm.clock)
    return offsets


def _potentials(
    farm: FarmSignals, neighbours: list[list[int]], air_c: Floats, rules: CleaningRules
) -> tuple[list[Potential], list[Episode]]:
    """Each turbine's potential from sound sensors alone, and the sensors that were not."""
    clock = farm.clock
    stuck_hours = rules.stuck_minutes / 60
    farm_load = row_medians(np.column_stack([turbine.load for turbine in farm.turbines]))
    is_farm_calm = farm_load < CALM_FARM_LOAD
    if rules.wind_is_density_corrected:
        air_c = np.full_like(air_c, np.nan)  # with no temperature, nothing is corrected again
    faults = []
    by_wind = []
    for turbine in farm.turbines:
        sensors.frozen_loggers(turbine, clock, stuck_hours)
        frozen = sensors.frozen_anemometer(turbine, clock, farm_load, stuck_hours)
        first_guess = by_own_wind(turbine, air_c)
        too_low = sensors.low_anemometer(turbine, clock, first_guess)
        faults += cut_to_service(frozen + too_low, turbine, clock)
        by_wind.append(by_own_wind(turbine, air_c) if too_low else first_guess)
    free_loads = [
        free_load(turbine, expectation, is_farm_calm)
        for turbine, expectation in zip(farm.turbines, by_wind, strict=True)
    ]
    potentials = []
    for turbine, expectation, others in zip(farm.turbines, by_wind, neighbours, strict=True):
        from_others = by_neighbours(turbine, [free_loads[other] for other in others])
        potential = Potential.of(expectation, from_others)
        too_high = sensors.high_anemometer(turbine, clock, potential)
        if too_high:
            potential = Potential.of(by_own_wind(turbine, air_c), from_others)
        rezeroed = sensors.rezeroed_pitch(turbine, clock, potential)
        faults += cut_to_service(too_high + rezeroed, turbine, clock)
        potentials.append(potential)
    return potentials, faults


def _states(
    farm: FarmSignals,
    neighbours: list[list[int]],
    potentials: list[Potential],
    air_c: Floats,
    rules: CleaningRules,
) -> list[Episode]:
    clock = farm.clock
    winter = icing.is_winter(farm)
    is_frosty = np.where(np.isfinite(air_c), air_c < icing.THAW_C, winter)

    rhythms = [
        daily_rhythm(turbine, clock, potential)
        for turbine, potential in zip(farm.turbines, potentials, strict=True)
    ]

    def stops_of(turbine: TurbineSignals, potential: Potential) -> list[Episode]:
        return find_stops(turbine, clock, potential, rules.running_wind_speed_ms)

    def derates_of(turbine: TurbineSignals, potential: Potential) -> list[Episode]:
        return ceilings.find_derates(turbine, clock, potential, rules.curtailed_pitch_deg)

    def the_rest_of(
        turbine: TurbineSignals,
        potential: Potential,
        others: list[int],
        stops: list[Episode],
        held: list[Episode],
    ) -> list[Episode]:
        # The grid often curtails at the same time of day, though on no schedule.
        no_modes = [
            episode
            for episode in stops + held
            if episode.kind == "cap" or episode.end - episode.start > LONG_EPISODE
        ]
        modes = find_modes(
            turbine,
            clock,
            potential,
            [rhythms[other] for other in others],
            covered_by(no_modes, clock),
        )
        in_mode = covered_by(modes, clock)
        shortfall = np.nan_to_num(potential.best.load - turbine.load).clip(0)
        stops = _not_within(stops, in_mode, shortfall, clock)
        held = _not_within(held, in_mode, shortfall, clock)
        is_explained = in_mode | covered_by(held, clock) | turbine.is_logged_stop
        is_explained |= ceilings.is_pitched_out(turbine, rules.curtailed_pitch_deg)
        ice = icing.find_icing(
            turbine, clock, potential, air_c, winter=winter, is_explained=is_explained
        )
        is_explained |= covered_by(ice, clock)
        shortfalls = icing.find_shortfalls(turbine, clock, potential, is_explained)
        found = [*stops, *_not_mistaken_for_ice(held, ice), *modes, *ice, *shortfalls]
        return cut_to_service(found, turbine, clock)

    with ThreadPoolExecutor(cores()) as pool:
        stops = icing.iced_stops(
            farm, list(map(stops_of, farm.turbines, potentials)), air_c, winter
        )
        derates = list(pool.map(derates_of, farm.turbines, potentials))
        shared = ceilings.shared_limit(farm, potentials, is_frosty)
        held = ceilings.as_caps(farm, potentials, derates, shared)
        by_turbine = pool.map(the_rest_of, farm.turbines, potentials, neighbours, stops, held)
        return [episode for episodes in by_turbine for episode in episodes]


def _not_within(
    episodes: list[Episode], in_mode: Mask, shortfall: Floats, clock: Clock
) -> list[Episode]:
    """A mode that caps or stops the turbine each night is one episode, and not one a night."""
    apart = []
    for episode in episodes:
        steps = episode.steps(clock)
        in_mode_share = shortfall[steps] @ in_mode[steps] / max(shortfall[steps].sum(), 1e-9)
        if in_mode_share < MOSTLY:
            apart.append(episode)
    return apart


def _not_mistaken_for_ice(held: list[Episode], ice: list[Episode]) -> list[Episode]:
    """Iced blades in a steady wind give flat power for some hours, in the midst of the icing."""
    return [
        episode
        for episode in held
        if not any(
            icy.start <= episode.start
            and episode.end <= icy.end
            and (episode.lost_mwh or 0) < (icy.lost_mwh or 0)
            for icy in ice
        )
    ]
