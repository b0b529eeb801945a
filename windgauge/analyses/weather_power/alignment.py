"""The weather lined up in time with the farm's power. Both tables are sorted by `time`."""

from datetime import timedelta

import numpy as np
import polars as pl

from windgauge.analyses.weather_power.features import (
    averaged,
    repeatable_mean,
    step_of,
    with_features,
)
from windgauge.data.arrays import Floats
from windgauge.data.errors import InputError
from windgauge.modelling.lags import best_lag_hours

MIN_ROWS = 300
MIN_DAYS = 14
HOUR = timedelta(hours=1)
SECONDS_PER_HOUR = 3600
LEAST_OFFSET_HOURS = 0.75  # a shorter lag may be the weather's own way to the farm


def lined_up(weather: pl.DataFrame, farm: pl.DataFrame) -> pl.DataFrame:
    """The features and `power_kw`, at the coarser of the two tables' steps.

    A stamp marks the start of its interval, so no power meets weather from a later interval. An
    interval needs at least half of its power records.
    """
    power = farm.select("time", "power_kw")
    farm_step = step_of(farm)
    weather_step = step_of(weather)
    if weather_step < farm_step:
        weather = _in_intervals(weather, starts=power, length=farm_step)
        weather = averaged(weather.drop_nulls("interval"), pl.col("interval"))
        weather_step = farm_step
    records_per_interval = weather_step / farm_step
    mean_power = (
        _in_intervals(power, starts=weather, length=weather_step)
        .group_by(pl.col("interval").alias("time"))
        .agg(repeatable_mean(pl.col("power_kw")), pl.len())
        .filter(pl.col("len") >= records_per_interval / 2)
        .drop("len")
    )
    return with_features(weather).join(mean_power, "time").sort("time")


def _in_intervals(table: pl.DataFrame, *, starts: pl.DataFrame, length: timedelta) -> pl.DataFrame:
    """Add `interval`: the latest time of `starts` that is less than `length` before, or null."""
    return table.join_asof(
        starts.select(interval="time"),
        left_on="time",
        right_on="interval",
        tolerance=length - timedelta(microseconds=1),  # an interval leaves out its end
    )


def require_overlap(rows: pl.DataFrame, weather: pl.DataFrame, farm: pl.DataFrame) -> None:
    """Refuse too few lined-up `rows`, naming the dates of the two tables that they came from."""
    if len(rows) < MIN_ROWS or rows["time"].dt.date().n_unique() < MIN_DAYS:
        raise InputError(
            "The weather and the SCADA do not overlap enough: the weather runs from "
            f"{_date_range(weather)} and the SCADA from {_date_range(farm)}, which gives "
            f"{len(rows)} records. Load {MIN_DAYS} days and {MIN_ROWS} records in common."
        )


def _date_range(table: pl.DataFrame) -> str:
    return f"{table['time'][0]:%Y-%m-%d} to {table['time'][-1]:%Y-%m-%d}"


def clock_offset_hours(weather: pl.DataFrame, farm: pl.DataFrame) -> int:
    """How many hours the weather's stamps are ahead of the SCADA's; 0 if not clearly any."""
    weather = weather.filter(pl.col("time").is_between(farm["time"][0], farm["time"][-1]))
    weather_step_hours = step_of(weather) / HOUR
    farm_step_hours = step_of(farm) / HOUR
    lag_hours = best_lag_hours(
        _epoch_hours(weather),
        weather["wind_speed_ms"].to_numpy(),
        _epoch_hours(farm) + farm_step_hours / 2,
        farm["power_kw"].to_numpy(),
        farm_step_hours,
    )

    # A stamp may mark an instant or the start of a mean, so lags from minus half a step to zero
    # are no offset. A real one is counted from the middle of that range.
    innocent_lag_hours = np.clip(lag_hours, -weather_step_hours / 2, 0)
    if abs(lag_hours - innocent_lag_hours) < LEAST_OFFSET_HOURS:
        return 0
    return round(lag_hours + weather_step_hours / 4)


def _epoch_hours(table: pl.DataFrame) -> Floats:
    return np.asarray(table["time"].dt.epoch("s").to_numpy() / SECONDS_PER_HOUR)
