"""Thermometers in the wrong unit or out of order, and the farm's one air temperature."""

from dataclasses import replace

import numpy as np

from windgauge.cleaning.episodes import Episode, covered_by, favoured_stretches, runs_of
from windgauge.cleaning.signals import Clock, FarmSignals, TurbineSignals
from windgauge.data.arrays import Floats, Ints, row_medians

# Each unit's name, its reading at 0 °C, and its degrees per degree Celsius.
UNITS = (("°C", 0.0, 1.0), ("°F", 32.0, 1.8), ("kelvin", 273.15, 1.0))
DAILY_MEAN_RANGE_C = (-50.0, 44.0)  # no wind farm has had a day outside it
POSSIBLE_C = (-60.0, 60.0)
OTHER_UNIT_COST = 0.02  # per day, against 1 for an impossible day: Celsius wins where both would do
LARGEST_DAILY_JUMP_C = 10.0
LEAST_DAYS_IN_OTHER_UNIT = 3
LARGEST_DISAGREEMENT_C = 10.0
QUORUM = 3


def convert_units(turbine: TurbineSignals, clock: Clock) -> list[Episode]:
    """Convert, in place, the temperatures that can only be Fahrenheit or kelvin."""
    day = clock.days()
    daily_mean = _daily_means(turbine.temperature_c, day)
    known_days = np.flatnonzero(np.isfinite(daily_mean))
    episodes = []
    if (
        (daily_mean > DAILY_MEAN_RANGE_C[1]).sum()
        >= min(LEAST_DAYS_IN_OTHER_UNIT, len(known_days))
        > 0
    ):
        likeliest = _likeliest_units(daily_mean[known_days])
        for number, (name, zero, degrees) in enumerate(UNITS[1:], start=1):
            for run in runs_of(likeliest == number):
                days = known_days[run]
                if len(days) < min(LEAST_DAYS_IN_OTHER_UNIT, len(known_days)):
                    continue  # a broken sensor passes through every range
                steps = slice(*np.searchsorted(day, [days[0], days[-1] + 1]))
                turbine.temperature_c[steps] = (turbine.temperature_c[steps] - zero) / degrees
                episodes.append(
                    Episode(
                        turbine.name,
                        "sensor",
                        clock.moment(steps.start),
                        clock.moment(steps.stop),
                        "converted",
                        f"Its temperatures, with daily means up to {daily_mean[days].max():.0f}, "
                        f"can only be in {name}.",
                        signal="temperature_c",
                        value=zero,
                    )
                )
    low, high = POSSIBLE_C
    turbine.temperature_c[(turbine.temperature_c < low) | (turbine.temperature_c > high)] = np.nan
    return episodes


def _daily_means(values: Floats, day: Ints) -> Floats:
    is_known = np.isfinite(values)
    counts = np.bincount(day, is_known)
    return np.bincount(day, np.where(is_known, values, 0)) / np.where(counts > 0, counts, np.nan)


def _likeliest_units(daily_mean: Floats) -> Ints:
    """Each day's unit, by the Viterbi algorithm.

    A winter in Fahrenheit looks like a summer in Celsius. So the unit may change cheaply only where
    the readings jump, and in a way that the change of unit explains.
    """
    as_celsius = np.column_stack([(daily_mean - zero) / degrees for _, zero, degrees in UNITS])
    low, high = DAILY_MEAN_RANGE_C
    cost = ((as_celsius < low) | (as_celsius > high)) + OTHER_UNIT_COST * (
        np.arange(len(UNITS)) > 0
    )
    best = cost[0]
    came_from = np.zeros(cost.shape, dtype=int)
    for day in range(1, len(cost)):
        converted_jump = np.abs(as_celsius[day][None, :] - as_celsius[day - 1][:, None])
        unexplained = converted_jump - abs(daily_mean[day] - daily_mean[day - 1])
        changing = (1.5 + 3 * unexplained.clip(0)) * (1 - np.eye(len(UNITS)))
        implausible = (converted_jump - LARGEST_DAILY_JUMP_C).clip(0, 6)
        totals = best[:, None] + changing + implausible
        came_from[day] = totals.argmin(axis=0)
        best = totals.min(axis=0) + cost[day]
    units = [int(best.argmin())]
    for day in range(len(cost) - 1, 0, -1):
        units.append(came_from[day, units[-1]])
    return np.array(units[::-1])


def air_temperature_c(farm: FarmSignals) -> Floats:
    """The median of the turbines' thermometers, since single ones break; else the weather's."""
    median_c = row_medians(np.column_stack([turbine.temperature_c for turbine in farm.turbines]))
    if farm.weather_temperature_c is None:
        return median_c
    return np.where(np.isfinite(median_c), median_c, farm.weather_temperature_c)


def stray_thermometers(farm: FarmSignals, air_c: Floats) -> list[Episode]:
    """Those that stay far from the others'. With under three, nobody can say which is wrong."""
    clock = farm.clock
    has_quorum = sum(np.isfinite(turbine.temperature_c) for turbine in farm.turbines) >= QUORUM
    episodes = []
    for turbine in farm.turbines:
        apart_c = np.where(has_quorum, turbine.temperature_c - air_c, np.nan)
        is_far = np.abs(apart_c) > LARGEST_DISAGREEMENT_C
        is_near = np.abs(apart_c) < LARGEST_DISAGREEMENT_C / 2
        for stretch in favoured_stretches(clock.evidence_hours * (1.0 * is_far - is_near), 24):
            episodes.append(
                Episode(
                    turbine.name,
                    "sensor",
                    clock.moment(stretch.start),
                    clock.moment(stretch.stop),
                    "blanked",
                    f"Its thermometer reads typically {np.nanmedian(np.abs(apart_c[stretch])):.0f} "
                    "°C away from the other turbines'.",
                    signal="temperature_c",
                )
            )
    return episodes


def reconciled(conversions: list[Episode], strays: list[Episode], clock: Clock) -> list[Episode]:
    """A thermometer that strays even when converted was in no other unit: it is broken."""
    episodes = []
    for conversion in conversions:
        its_strays = [stray for stray in strays if stray.turbine == conversion.turbine]
        if covered_by(its_strays, clock)[conversion.steps(clock)].mean() > 0.3:
            strays = [
                one
                for one in strays
                if one not in its_strays
                or one.end <= conversion.start
                or one.start >= conversion.end
            ]
            start = min([conversion.start, *(one.start for one in its_strays if one not in strays)])
            end = max([conversion.end, *(one.end for one in its_strays if one not in strays)])
            evidence = "Its thermometer's readings fit the other turbines' in no unit."
            conversion = replace(
                conversion, start=start, end=end, action="blanked", evidence=evidence, value=None
            )
        episodes.append(conversion)
    return episodes + strays
