"""Latitude and longitude in the wrong order, told from a site's own temperatures and sunlight.

Each test has three outcomes, and only one is acted on: the listed place cannot be right, and the
swapped one fits. Where both fit, or neither does, nothing is said.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats
from windgauge.data.errors import listed

MONTHS = 12  # a month is a twelfth of the year here, counted from 0
DAYS_PER_YEAR = 365.2425
LEAST_MOVE_DEG = 5.0  # no test can tell two places apart that are closer

# With fewer months, a wave through them says little of the year.
FEWEST_MONTHS = 6
FEWEST_MONTHS_FOR_MEAN = 10
# Seasons explain nearly all of the monthly means. A broken thermometer's jumps do not.
LEAST_SEASONAL_SHARE = 0.8
# The bounds on climate are our own, and lie well outside the extremes: the Sahara's swing, that of
# tropical highlands, and the warmest coasts with a thermometer that the nacelle warms.
TROPIC_DEG = 23.4
SWING_AT_EQUATOR_C = 3.0
SWING_C_PER_DEG = 0.45
HIGHLAND_MEAN_C = 18.0  # in the tropics, only high ground is cooler, and its seasons are faint
HIGHLAND_SWING_C_PER_DEG = 0.22
WARMEST_TROPICAL_MEAN_C = 35.0
COOLING_C_PER_DEG = 0.5  # beyond the tropics
CLEAR_SEASONS_C = 4.0  # a swing this large has its peak in the hemisphere's own summer

# A misfit is the share of the variance in the monthly mean days that the sun does not explain.
GOOD_MISFIT = 0.12  # what cloudy seasons and a stamp at the wrong end of its hour may leave
BAD_MISFIT = 0.2
CLEARLY_WORSE = 3  # times the other place's misfit
FEWEST_HOURS_OF_DAY = 8
DEGREES_PER_HOUR = 15  # of the earth's turn


@dataclass(frozen=True)
class Place:
    """Degrees north and east."""

    latitude: float
    longitude: float

    def swapped(self) -> "Place":
        """With the two numbers in the other order."""
        return Place(self.longitude, self.latitude)

    @property
    def may_be_swapped(self) -> bool:
        """Whether the other order is a place too, and one far enough away to tell."""
        return abs(self.longitude) <= 90 and abs(self.longitude - self.latitude) >= LEAST_MOVE_DEG

    def __str__(self) -> str:
        north = f"{abs(self.latitude):.1f}° {'N' if self.latitude >= 0 else 'S'}"
        return f"{north}, {abs(self.longitude):.1f}° {'E' if self.longitude >= 0 else 'W'}"


@dataclass(frozen=True)
class Swap:
    """A place that was listed in the wrong order, and the data that show it."""

    as_listed: Place
    evidence: str

    def __str__(self) -> str:
        return (
            f"{self.evidence} cannot be from {self.as_listed}, and fit {self.as_listed.swapped()}"
        )


@dataclass(frozen=True)
class Climate:
    """A yearly wave through monthly mean temperatures."""

    mean_c: float
    swing_c: float  # either side of the mean; zero where the months follow no seasons
    is_warmer_in_july: bool  # than in January
    is_whole_year: bool

    def is_possible_at(self, latitude: float) -> bool:
        """Whether any place at this latitude, at any height, could have it."""
        from_equator_deg = abs(latitude)
        past_tropic_deg = max(from_equator_deg - TROPIC_DEG, 0)
        is_highland = not past_tropic_deg and self.mean_c < HIGHLAND_MEAN_C
        swing_c_per_deg = HIGHLAND_SWING_C_PER_DEG if is_highland else SWING_C_PER_DEG
        if self.swing_c > SWING_AT_EQUATOR_C + swing_c_per_deg * from_equator_deg:
            return False
        warmest_mean_c = WARMEST_TROPICAL_MEAN_C - COOLING_C_PER_DEG * past_tropic_deg
        if self.is_whole_year and self.mean_c > warmest_mean_c:
            return False
        if past_tropic_deg and self.swing_c > CLEAR_SEASONS_C:
            return self.is_warmer_in_july == (latitude > 0)
        return True


def swap_by_temperature(place: Place, months: pl.DataFrame) -> Swap | None:
    """`months` has a row for each `month` of the year that has a mean `temperature_c`."""
    if len(months) < FEWEST_MONTHS:
        return None
    climate = _climate(months["month"].to_numpy(), months["temperature_c"].to_numpy())
    if climate.is_possible_at(place.latitude) or not climate.is_possible_at(place.longitude):
        return None
    evidence = f"temperatures with a mean of {climate.mean_c:.0f} °C"
    if climate.swing_c:
        warmer = "July" if climate.is_warmer_in_july else "January"
        evidence += f" and seasons of ±{climate.swing_c:.0f} °C, warm in {warmer},"
    return Swap(place, evidence)


def _climate(month: Floats, temperature_c: Floats) -> Climate:
    """Fit mean + a·cos + b·sin by least squares, with the angle counted from mid-January."""
    angle_rad = 2 * np.pi * month / MONTHS
    terms = np.column_stack([np.ones(len(month)), np.cos(angle_rad), np.sin(angle_rad)])
    weights = np.linalg.lstsq(terms, temperature_c, rcond=None)[0]
    wave_c = terms @ weights
    has_seasons = wave_c.var() > LEAST_SEASONAL_SHARE * temperature_c.var()
    return Climate(
        mean_c=float(weights[0]),
        # Over the months that were seen, so that a part of a year cannot overstate it.
        swing_c=float(np.ptp(wave_c)) / 2 if has_seasons else 0.0,
        is_warmer_in_july=bool(weights[1] < 0),
        is_whole_year=len(month) >= FEWEST_MONTHS_FOR_MEAN,
    )


def station_swap(place: Place, months: pl.DataFrame, mean_days: pl.DataFrame) -> Swap | None:
    """By the sun where it settles the matter either way, and else by the temperatures.

    `mean_days` has a row for each month and `hour` of the day (UTC, its start), with the mean
    `irradiance_w_m2` and the mean `day_of_year` of its records.
    """
    if mean_days["hour"].n_unique() < FEWEST_HOURS_OF_DAY:
        return swap_by_temperature(place, months)
    listed_misfit = _misfit(place, mean_days)
    if listed_misfit < GOOD_MISFIT:
        return None
    swapped_misfit = _misfit(place.swapped(), mean_days)
    is_listed_wrong = listed_misfit > max(BAD_MISFIT, CLEARLY_WORSE * swapped_misfit)
    if is_listed_wrong and swapped_misfit < GOOD_MISFIT:
        # Times in the wrong zone move the sun too, and may by chance resemble the other place.
        other_zone_misfit = min(_misfit(place, mean_days, shift_h) for shift_h in range(1, 24))
        if swapped_misfit < other_zone_misfit:
            return Swap(place, "the hours of measured sunlight")
    return swap_by_temperature(place, months)


def _misfit(place: Place, mean_days: pl.DataFrame, shift_h: float = 0) -> float:
    """1 − r² between the irradiance and the cosine of the sun's zenith angle; 1 at worst."""
    from pvlib import solarposition  # slow to import, and only sites of stations need it

    day_of_year = mean_days["day_of_year"].to_numpy()
    middle_h = mean_days["hour"].to_numpy() + 0.5 + shift_h
    equation_of_time_h = solarposition.equation_of_time_spencer71(day_of_year) / 60
    hour_angle_deg = DEGREES_PER_HOUR * (middle_h + equation_of_time_h - 12) + place.longitude
    zenith_rad = solarposition.solar_zenith_analytical(
        np.radians(place.latitude),
        np.radians(hour_angle_deg),
        solarposition.declination_spencer71(day_of_year),
    )
    sun = np.cos(zenith_rad).clip(0)
    measured_w_m2 = mean_days["irradiance_w_m2"].to_numpy()
    if not np.ptp(sun) or not np.ptp(measured_w_m2):
        return 1.0
    return 1 - max(float(np.corrcoef(sun, measured_w_m2)[0, 1]), 0) ** 2


def farm_warning(swap: Swap) -> str:
    """What was found in a turbine list, what was done, and the cure."""
    return (
        f"The turbine list has latitude and longitude swapped: {swap}. Analyses and maps use them "
        "the right way round, but the search for icing goes by the listed latitude. Exchange the "
        "two headings in the list, and load it again with `windgauge ingest`."
    )


def stations_refusal(swaps: dict[str, Swap]) -> str:
    """Why no irradiance is estimated from a list with these stations in it, and the cure."""
    name, swap = next(iter(swaps.items()))
    return (
        f"The station list has latitude and longitude swapped for {listed(swaps, most=4)}: at "
        f"{name}, {swap}. With the sun in the wrong place, `irradiance` gives no answer. Exchange "
        "them in the list, and load it again with `windgauge ingest`."
    )
