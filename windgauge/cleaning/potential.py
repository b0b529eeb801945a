"""What each turbine could have made: by its own long-run power curve, and by its neighbours.

All powers here are loads, that is shares of the turbine's rating. The curves are fitted to the
upper part of the scatter first, so that weeks of icing or derating do not become the norm.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from windgauge.cleaning.signals import FarmSignals, TurbineSignals
from windgauge.data.arrays import MAD_TO_STANDARD_DEVIATION, Floats, Mask, row_medians
from windgauge.physics import air

WIND_BIN_MS = 0.5
LOAD_BIN = 0.04
STORM_MS = 20.0  # above this, turbines shed power or cut out by design
CUT_IN_MS = 3.5
MIN_BIN_RECORDS = 5
MIN_BINS = 5
UPPER_QUANTILE = 0.85
HEALTHY_SHARE_OF_UPPER = 0.72  # a record below this share of the upper curve is no part of the norm
FIT_RECORDS = 40_000
NEIGHBOURS = 5
LEAST_LIKENESS = 0.6  # the correlation of two turbines' power, for them to count as neighbours
LEAST_SCATTER = 0.012


@dataclass(frozen=True)
class Expectation:
    """Per step, with NaN where nothing can be said."""

    load: Floats
    scatter: Floats  # the standard deviation of a healthy record around it


@dataclass(frozen=True)
class Potential:
    by_wind: Expectation
    by_neighbours: Expectation
    best: Expectation  # by the wind where there is one, since that is far sharper

    @classmethod
    def of(cls, by_wind: Expectation, by_neighbours: Expectation) -> "Potential":
        has_wind = np.isfinite(by_wind.load)
        best = Expectation(
            np.where(has_wind, by_wind.load, by_neighbours.load),
            np.where(has_wind, by_wind.scatter, by_neighbours.scatter),
        )
        return cls(by_wind, by_neighbours, best)


def by_own_wind(turbine: TurbineSignals, temperature_c: Floats) -> Expectation:
    """The turbine's long-run curve at its own anemometer's reading, normalised for air density."""
    speed_ms = turbine.wind_speed_ms
    known = np.flatnonzero(np.isfinite(temperature_c))
    if len(known) > 0.5 * np.isfinite(speed_ms).sum():
        filled_c = np.interp(np.arange(len(speed_ms)), known, temperature_c[known])
        speed_ms = air.normalised_ms(speed_ms, air.density_kg_m3(filled_c, 1013.25))
    speed_ms = np.where(speed_ms <= STORM_MS, speed_ms, np.nan)
    is_calm = speed_ms < CUT_IN_MS
    is_plausible = np.where(is_calm, turbine.load < 0.1, turbine.is_running)
    return _expectation(speed_ms, turbine, is_plausible, WIND_BIN_MS)


def by_neighbours(turbine: TurbineSignals, neighbours_free_loads: list[Floats]) -> Expectation:
    """The turbine's usual load at the median of what its neighbours could have made."""
    if not neighbours_free_loads:
        return _unknown(len(turbine.load))
    level = row_medians(np.column_stack(neighbours_free_loads))
    is_plausible = turbine.is_running | (level < 0.03)
    return _expectation(level.clip(0, 1.2), turbine, is_plausible, LOAD_BIN)


def free_load(turbine: TurbineSignals, by_wind: Expectation, is_farm_calm: Mask) -> Floats:
    """What a turbine tells its neighbours of the wind: its load, unless it is held back."""
    is_held_back = turbine.load < 0.8 * by_wind.load - 0.02
    is_telling = turbine.is_running | (turbine.is_standing & is_farm_calm)
    return np.where(is_held_back, by_wind.load, np.where(is_telling, turbine.load, by_wind.load))


def nearest_neighbours(farm: FarmSignals) -> list[list[int]]:
    """For each turbine, those whose load follows its own most closely, the closest first."""
    sample = slice(0, farm.clock.settled_steps, 1 + farm.clock.settled_steps // 10_000)
    loads = np.array([np.where(one.is_running, one.load, np.nan)[sample] for one in farm.turbines])
    is_known = np.isfinite(loads).astype(float)
    values = np.nan_to_num(loads).astype(float)
    shared = is_known @ is_known.T
    mean = values @ is_known.T / shared.clip(1)
    variance = (values**2 @ is_known.T / shared.clip(1) - mean**2).clip(1e-9)
    covariance = values @ values.T / shared.clip(1) - mean * mean.T
    likeness = covariance / np.sqrt(variance * variance.T)
    # One that ran for only a part of this turbine's time is of little use to it.
    likeness[shared < 0.25 * np.diag(shared)[:, None]] = 0
    np.fill_diagonal(likeness, 0)
    closest = np.argsort(-likeness.round(6), axis=1, kind="stable")[:, :NEIGHBOURS]
    return [
        [int(other) for other in others if likeness[turbine, other] > LEAST_LIKENESS]
        for turbine, others in enumerate(closest)
    ]


def binned_quantile(
    driver: Floats, values: Floats, width: float, quantile: float
) -> tuple[Floats, Floats]:
    """In each bin of the driver that has enough records: its mean, and the values' quantile."""
    if not len(driver):
        return np.empty(0), np.empty(0)
    bins = np.round(driver / width).astype(np.int16)
    order = np.argsort(bins, kind="stable")
    centres = []
    quantiles = []
    for members in np.split(order, np.flatnonzero(np.diff(bins[order])) + 1):
        if len(members) >= MIN_BIN_RECORDS:
            rank = round(quantile * (len(members) - 1))
            centres.append(driver[members].mean(dtype=float))
            quantiles.append(np.partition(values[members], rank)[rank])
    return np.array(centres), np.array(quantiles, dtype=float)


def _expectation(
    driver: Floats, turbine: TurbineSignals, is_plausible: Mask, width: float
) -> Expectation:
    """The median load of the healthy records as a rising function of the driver."""
    usable = np.isfinite(driver) & np.isfinite(turbine.load) & is_plausible
    fitted = np.flatnonzero(turbine.for_reference(usable & ~turbine.is_logged_stop))
    fitted = fitted[:: 1 + len(fitted) // FIT_RECORDS]
    at = driver[fitted]
    load = turbine.load[fitted]
    centres, upper = binned_quantile(at, load, width, UPPER_QUANTILE)
    if len(centres) < MIN_BINS:
        return _unknown(len(driver))
    upper = np.maximum.accumulate(isotonic_regression(upper).x)
    is_healthy = load >= HEALTHY_SHARE_OF_UPPER * np.interp(at, centres, upper) - 0.04
    centres, medians = binned_quantile(at[is_healthy], load[is_healthy], width, 0.5)
    if len(centres) < MIN_BINS:
        return _unknown(len(driver))
    medians = isotonic_regression(medians).x
    # Records above the curve are healthy for sure, so they alone give the scatter.
    excess = load - np.interp(at, centres, medians)
    scatter_at, typical_excess = binned_quantile(at[excess > 0], excess[excess > 0], width, 0.5)
    if not len(scatter_at):
        scatter_at, typical_excess = centres, np.zeros(len(centres))
    # Near the rating there is no room above the curve, though there is below it.
    scatter = np.maximum(
        MAD_TO_STANDARD_DEVIATION * typical_excess, 0.6 * np.maximum.accumulate(typical_excess)
    )
    return Expectation(
        np.interp(driver, centres, medians).astype(np.float32),
        np.interp(driver, scatter_at, scatter.clip(LEAST_SCATTER)).astype(np.float32),
    )


def _unknown(steps: int) -> Expectation:
    nothing = np.full(steps, np.nan, dtype=np.float32)
    return Expectation(nothing, nothing)


def lost_mwh(
    turbine: TurbineSignals, potential: Potential, steps: slice | np.ndarray, hours: float
) -> float:
    """Potential less production, over these steps of `hours` each."""
    shortfall = potential.best.load[steps] - turbine.load[steps].clip(0)
    return max(float(np.nansum(shortfall, dtype=float)), 0) * turbine.rated_kw * hours / 1000
