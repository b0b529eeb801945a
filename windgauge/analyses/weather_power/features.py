"""Chen's features, and weather lined up with the farm's power."""

from datetime import timedelta

import numpy as np
import polars as pl

from windgauge.data.columns import WEATHER
from windgauge.data.errors import InputError

PAPER = (
    "wind_speed_ms",
    "turbulence",
    "sine",
    "direction_turbulence",
    "temperature_c",
    "pressure_hpa",
)
TRAILING_RECORDS, LEAST_SINE = 6, 0.1
MIN_ROWS, MIN_DAYS = 300, 14
LAGS_H = np.arange(-14, 14.1, 0.25)


def step_of(table: pl.DataFrame) -> timedelta:
    step = table["time"].diff().drop_nulls().mode().min()
    return step if isinstance(step, timedelta) else timedelta(hours=1)


def _mean(values: pl.Expr) -> pl.Expr:
    """Of each group, summed in order. A parallel sum's last digit varies, and a search with it."""
    return values.implode().list.mean()


def averaged(weather: pl.DataFrame, interval: pl.Expr) -> pl.DataFrame:
    """One row per value of `interval`, as `time`."""
    radians = pl.col("wind_direction_deg").radians()
    absent = (pl.lit(None, pl.Float64).alias(name) for name in WEATHER if name not in weather)
    return (
        weather.with_columns(absent)
        .group_by(interval.alias("time"))
        .agg(
            *(_mean(pl.col(name)) for name in WEATHER if name != "wind_direction_deg"),
            wind_direction_deg=pl.arctan2(_mean(radians.sin()), _mean(radians.cos())).degrees()
            % 360,
        )
        .sort("time")
    )


def with_features(weather: pl.DataFrame) -> pl.DataFrame:
    """Where there is no standard deviation, that of the last few records stands in."""
    weather = averaged(weather, pl.col("time"))
    window = TRAILING_RECORDS * step_of(weather)
    speed, radians = pl.col("wind_speed_ms"), pl.col("wind_direction_deg").radians()

    def deviation(stated: pl.Expr, signal: pl.Expr) -> pl.Expr:
        trailing = signal.rolling_std_by("time", window, min_samples=2).fill_nan(None).fill_null(0)
        return pl.when(stated.count() > pl.len() / 2).then(stated).otherwise(trailing)

    sine_std = pl.col("wind_direction_std_deg").radians() * radians.cos().abs()
    return weather.drop_nulls("wind_speed_ms").with_columns(
        turbulence=deviation(pl.col("wind_speed_std_ms"), speed) / speed.clip(0.5),
        sine=radians.sin(),
        cosine=radians.cos(),
        # The paper divides by the sine itself, which passes through zero.
        direction_turbulence=deviation(sine_std, radians.sin().fill_null(0))
        / radians.sin().abs().clip(LEAST_SINE),
        previous_ms=speed.rolling_mean_by("time", window / 2),
    )


def lined_up(weather: pl.DataFrame, farm: pl.DataFrame) -> pl.DataFrame:
    """Features and power at the coarser of their steps. No power meets weather from its future."""
    power, own_step, farm_step = farm.select("time", "power_kw"), step_of(weather), step_of(farm)
    tick = timedelta(microseconds=1)
    if own_step < farm_step:
        stamps = power.select(interval="time")
        weather = weather.join_asof(
            stamps, left_on="time", right_on="interval", tolerance=farm_step - tick
        )
        weather, own_step = averaged(weather.drop_nulls("interval"), pl.col("interval")), farm_step
    stamps = weather.select(interval="time")
    means = (
        power.join_asof(stamps, left_on="time", right_on="interval", tolerance=own_step - tick)
        .group_by(pl.col("interval").alias("time"))
        .agg(_mean(pl.col("power_kw")), pl.len())
        .filter(pl.col("len") >= own_step / farm_step / 2)
    )
    return with_features(weather).join(means.drop("len"), "time").sort("time")


def require_overlap(rows: pl.DataFrame, weather: pl.DataFrame, farm: pl.DataFrame) -> None:
    if len(rows) < MIN_ROWS or rows["time"].dt.date().n_unique() < MIN_DAYS:
        own, theirs = (
            f"{t['time'][0]:%Y-%m-%d} to {t['time'][-1]:%Y-%m-%d}" for t in (weather, farm)
        )
        raise InputError(
            f"The weather and the SCADA do not overlap enough: the weather runs from {own} and "
            f"the SCADA from {theirs}, which gives {len(rows)} records. Load {MIN_DAYS} days and "
            f"{MIN_ROWS} records in common."
        )


def clock_offset_hours(weather: pl.DataFrame, farm: pl.DataFrame) -> int:
    """How far the weather's stamps are ahead of the SCADA's, by when the two agree best."""
    weather = weather.filter(pl.col("time").is_between(farm["time"][0], farm["time"][-1]))
    own, theirs = (table["time"].dt.epoch("s").to_numpy() / 3600 for table in (weather, farm))
    own_h, farm_h = (step_of(table) / timedelta(hours=1) for table in (weather, farm))
    # Ranks, so that the power curve's shape has no say; and smoothed alike at every lag.
    speed = weather["wind_speed_ms"].rank().to_numpy()
    power = (
        farm["power_kw"]
        .rank()
        .rolling_mean(int(1 / farm_h) | 1, center=True, min_samples=1)
        .to_numpy()
    )
    fits = [
        np.corrcoef(speed, np.interp(own - lag, theirs + farm_h / 2, power))[0, 1] for lag in LAGS_H
    ]
    lag = LAGS_H[np.argmax(np.nan_to_num(fits))]
    # A stamp may mark an instant or the start of a mean, so lags up to half a step are no offset.
    beyond = lag - np.clip(lag, -own_h / 2, 0)
    return round(lag + own_h / 4) if abs(beyond) >= 0.75 else 0
