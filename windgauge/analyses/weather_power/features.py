"""Chen's features, from a table of weather."""

from datetime import timedelta

import polars as pl

from windgauge.data.columns import WEATHER

PAPER_FEATURES = (
    "wind_speed_ms",
    "turbulence",
    "sine",
    "direction_turbulence",
    "temperature_c",
    "pressure_hpa",
)
EXTRA_FEATURES = ("cosine", "previous_ms")  # ours, which only LightGBM gets

TRAILING_RECORDS = 6  # whose scatter stands in for a standard deviation that is not stated
CALM_MS = 0.5  # the least wind speed to divide by
LEAST_SINE = 0.1  # the paper divides by the sine itself, which passes through zero


def step_of(table: pl.DataFrame) -> timedelta:
    """The commonest gap between a sorted table's times; an hour if it has only one."""
    step = table["time"].diff().drop_nulls().mode().min()
    return step if isinstance(step, timedelta) else timedelta(hours=1)


def repeatable_mean(values: pl.Expr) -> pl.Expr:
    """A group's mean, summed in order. A parallel sum's last digit varies, and a search with it."""
    return values.implode().list.mean()


def averaged(weather: pl.DataFrame, interval: pl.Expr) -> pl.DataFrame:
    """The mean weather for each value of `interval`, which becomes `time`.

    Directions are averaged as unit vectors. Signals that the weather lacks come back as nulls.
    """
    absent = [pl.lit(None, pl.Float64).alias(name) for name in WEATHER if name not in weather]
    means = [repeatable_mean(pl.col(name)) for name in WEATHER if name != "wind_direction_deg"]
    radians = pl.col("wind_direction_deg").radians()
    mean_radians = pl.arctan2(repeatable_mean(radians.sin()), repeatable_mean(radians.cos()))
    return (
        weather.with_columns(absent)
        .group_by(interval.alias("time"))
        .agg(*means, wind_direction_deg=mean_radians.degrees() % 360)
        .sort("time")
    )


def with_features(weather: pl.DataFrame) -> pl.DataFrame:
    """One row per time that has a wind speed, with these columns added.

    | column               | holds                                                  |
    | -------------------- | ------------------------------------------------------ |
    | turbulence           | σ(wind speed) / wind speed                             |
    | sine, cosine         | of the wind direction                                  |
    | direction_turbulence | σ(sine) / abs(sine)                                    |
    | previous_ms          | the mean wind speed of this record and the two before  |

    Where the weather states no standard deviation σ, that of the last few records stands in.
    """
    weather = averaged(weather, pl.col("time"))
    window = TRAILING_RECORDS * step_of(weather)
    speed_ms = pl.col("wind_speed_ms")
    radians = pl.col("wind_direction_deg").radians()
    sine = radians.sin()
    cosine = radians.cos()

    speed_std_ms = _standard_deviation(pl.col("wind_speed_std_ms"), speed_ms, window)
    # To first order, the sine's deviation is the angle's times abs(cosine).
    stated_sine_std = pl.col("wind_direction_std_deg").radians() * cosine.abs()
    sine_std = _standard_deviation(stated_sine_std, sine.fill_null(0), window)
    return weather.drop_nulls("wind_speed_ms").with_columns(
        turbulence=speed_std_ms / speed_ms.clip(CALM_MS),
        sine=sine,
        cosine=cosine,
        direction_turbulence=sine_std / sine.abs().clip(LEAST_SINE),
        previous_ms=speed_ms.rolling_mean_by("time", window / 2),
    )


def _standard_deviation(stated: pl.Expr, signal: pl.Expr, window: timedelta) -> pl.Expr:
    """The stated one if most records have it, or else the signal's over the trailing window."""
    trailing = signal.rolling_std_by("time", window, min_samples=2).fill_nan(None).fill_null(0)
    return pl.when(stated.count() > pl.len() / 2).then(stated).otherwise(trailing)
