"""The method of bins and annual energy (IEC 61400-12-1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import gamma

from windgauge.analyses.curves.models import BIN_MS
from windgauge.data.arrays import Floats

HOURS_PER_YEAR = 8760
BIN_HOURS, BIN_RECORDS = 0.5, 3  # the least that makes a bin complete
Wind = Callable[[Floats], Floats]  # the share of time below each speed


@dataclass(frozen=True)
class PowerCurve:
    wind_speed_ms: Floats
    power_kw: Floats


def method_of_bins(wind_speed_ms: Floats, power_kw: Floats, *, step_hours: float) -> pl.DataFrame:
    """One row per 0.5 m/s bin. The uncertainty is the statistical one (category A) alone."""
    power, records = pl.col("power_kw"), pl.len()
    return (
        pl.DataFrame({"wind_speed_ms": wind_speed_ms, "power_kw": power_kw})
        .cast(pl.Float64)
        .group_by(bin_ms=(pl.col("wind_speed_ms") / BIN_MS + 0.5).floor() * BIN_MS)
        .agg(
            pl.mean("wind_speed_ms"),
            power.mean(),
            uncertainty_kw=power.std() / records.sqrt(),
            records=records,
            complete=(records >= BIN_RECORDS) & (records * step_hours >= BIN_HOURS - 1e-9),
        )
        .sort("bin_ms")
    )


def weibull(scale_ms: float, shape: float) -> Wind:
    return lambda speed: np.asarray(1 - np.exp(-((speed.clip(0) / scale_ms) ** shape)))


def rayleigh(mean_ms: float) -> Wind:
    return weibull(mean_ms / gamma(1.5), 2)


def observed(wind_speed_ms: Floats, months: Floats) -> Wind:
    """Each calendar month counts alike, however often the records cover it."""
    order, month = np.argsort(wind_speed_ms), np.unique(months, return_inverse=True)[1]
    rows = np.bincount(month)
    weight = np.minimum(1 / rows, 4 / np.median(rows))[month]  # a stray day is not a month
    below = np.append(0, weight[order].cumsum() / weight.sum())
    return lambda speed: np.asarray(below[np.searchsorted(wind_speed_ms[order], speed)])


def annual_energy_mwh(
    curve: PowerCurve, wind: Wind, *, cut_out_ms: float = 25, extrapolated: bool = True
) -> float:
    """At full availability. Past the last bin, power stays level until cut-out, or else is zero."""
    speed = np.append(curve.wind_speed_ms[0] - BIN_MS, curve.wind_speed_ms)
    power = np.append(0, curve.power_kw)
    top = cut_out_ms if extrapolated else min(cut_out_ms, speed[-1])
    edges = np.append(speed[speed < top], top)
    level = np.interp(edges, speed, power)
    return float(HOURS_PER_YEAR * np.diff(wind(edges)) @ (level[1:] + level[:-1]) / 2 / 1000)


def energy_uncertainty_mwh(bins: pl.DataFrame, wind: Wind) -> float:
    """From the bins' statistical uncertainties, which are independent of each other."""
    centres = bins["bin_ms"].to_numpy()
    shares = wind(centres + BIN_MS / 2) - wind(centres - BIN_MS / 2)
    return float(HOURS_PER_YEAR * np.linalg.norm(shares * bins["uncertainty_kw"].to_numpy()) / 1000)
