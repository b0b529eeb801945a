"""The models' inputs: the thesis's, and ours."""

from collections.abc import Collection

import polars as pl

# What the sky does, which means the same at sea.
SKY_SIGNALS = (
    "cloud_oktas",
    "visibility_m",
    "pressure_hpa",
    "wind_direction_deg",
    "rain_mm",
    "fog",
    "rain",
    "snow",
)
# What the ground does under the sun, which does not.
GROUND_SIGNALS = (
    "humidity_pct",
    "temperature_c",
    "dew_point_c",
    "wind_speed_ms",
    "gust_ms",
    "ice",
)
SIGNALS = (*SKY_SIGNALS, *GROUND_SIGNALS)
# Without any of these, a model knows next to nothing of the cloud.
KEY_SIGNALS = ("cloud_oktas", "humidity_pct", "visibility_m", "temperature_c")
SUN_COLUMNS = ("top_j_cm2", "hour_angle", "declination")  # `ByClearness` relies on the first

# An observation is of an hour's end, so its neighbours count too. A positive lag is earlier.
LAGS_HOURS = {"cloud_oktas": (-1, 1, 2), "visibility_m": (1,), "rain": (-1, 1), "rain_mm": (-1, 1)}
TENDENCY_HOURS = 3  # as for the pressure tendency of a synoptic report
# A calm or variable wind has no direction, and KNMI's own code for it is a number too.
NO_DIRECTION = -1

_MEAN_BY_HOUR_C = pl.mean("temperature_c").over(pl.col("time").dt.hour())
# The mean day's range of temperature, from dawn to afternoon: little at sea, and much inland.
DIURNAL_SWING_C = _MEAN_BY_HOUR_C.max() - _MEAN_BY_HOUR_C.min()


def thesis_columns(signals: Collection[str]) -> tuple[str, ...]:
    """The thesis's inputs among these signals. It uses whether it rained, but not how much."""
    observed = [name for name in SIGNALS if name in signals and name != "rain_mm"]
    return ("daytime", *observed)


def our_features(signals: Collection[str]) -> dict[str, pl.Expr]:
    """Our model's inputs by name, as expressions over one station's unbroken hours."""
    features = {name: pl.col(name) for name in SUN_COLUMNS}
    features |= {name: pl.col(name) for name in SKY_SIGNALS if name in signals}
    for name, lags in LAGS_HOURS.items():
        if name in signals:
            features |= {f"{name}_{lag}": pl.col(name).shift(lag) for lag in lags}
    for name in ("cloud_oktas", "rain"):
        if name in signals:
            features[f"{name}_around"] = pl.col(name).rolling_mean(
                window_size=7, center=True, min_samples=3
            )
    if "pressure_hpa" in signals:
        features["pressure_change"] = pl.col("pressure_hpa").diff(TENDENCY_HOURS)
    for name in ("humidity_pct", "temperature_c"):
        if name in signals:
            features |= _standardised_changes(name)
    if "temperature_c" in signals:
        features["swing_c"] = DIURNAL_SWING_C
    return features


def _standardised_changes(name: str) -> dict[str, pl.Expr]:
    """How a signal moves, in units of the station's own standard deviation of that move.

    The sun warms and dries the air less at a coast. In absolute units, a coast would be taken for
    a cloudy place.
    """
    signal = pl.col(name)
    daily_mean = signal.rolling_mean(window_size=25, center=True, min_samples=12)
    changes = {
        "change": signal.diff(),
        "next": signal.shift(-1) - signal,
        "rise": signal.diff(TENDENCY_HOURS),
        "over_day": signal - daily_mean,
    }
    if name == "humidity_pct":
        changes["level"] = signal - signal.mean()
    return {f"{name}_{kind}": change / change.std() for kind, change in changes.items()}


def with_calms_coded(hours: pl.DataFrame) -> pl.DataFrame:
    """The hours with `NO_DIRECTION` wherever the wind has none."""
    return hours.with_columns(pl.col("wind_direction_deg").fill_null(NO_DIRECTION))


def signals_behind(columns: Collection[str], signals: Collection[str]) -> list[str]:
    """Those of the signals that these inputs are made from. An input begins with its signal."""
    return [name for name in signals if any(column.startswith(name) for column in columns)]
