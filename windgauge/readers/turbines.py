"""Turbine lists: names, positions and ratings."""

from pathlib import Path

import polars as pl

from windgauge.columns import TURBINE_FACTS
from windgauge.errors import InputError, listed
from windgauge.readers.options import ReadingOptions
from windgauge.readers.scada import numbers, read_table

METRES_PER_DEGREE = 111_195.0


def read_turbines(path: Path, options: ReadingOptions) -> pl.DataFrame:
    """One row per turbine, with positions in metres wherever it gives any."""
    if not path.is_file():
        raise InputError(f"The turbine list {path} does not exist. Check the path.")
    table = read_table(path, options)
    if "turbine" not in table:
        raise InputError(f"{path.name} has no turbine column. Name it with --column turbine=NAME.")
    turbines = table.select(
        pl.col("turbine").cast(pl.String),
        *(
            numbers(table[name], path=path)
            if name in table
            else pl.lit(None, pl.Float64).alias(name)
            for name in TURBINE_FACTS
        ),
    )
    _check(turbines, path)
    return turbines if turbines["x_m"].count() else _in_metres(turbines)


def _check(turbines: pl.DataFrame, path: Path) -> None:
    faults = {
        "is listed twice": pl.col("turbine").is_duplicated(),
        "has an impossible latitude or longitude; for metres use the headings x_m and y_m": (
            (pl.col("latitude").abs() > 90) | (pl.col("longitude").abs() > 360)
        ),
        "has a rating or rotor diameter that is not positive": (
            (pl.col("rated_power_kw") <= 0) | (pl.col("rotor_diameter_m") <= 0)
        ),
    }
    for fault, found in faults.items():
        if names := turbines.filter(found)["turbine"].unique().sort().to_list():
            raise InputError(f"{path.name}: {listed(names)} {fault}. Correct the list.")


def _in_metres(turbines: pl.DataFrame) -> pl.DataFrame:
    """East and north of the first turbine. A flat earth is exact enough across one farm."""
    latitude, longitude = pl.col("latitude"), pl.col("longitude")
    east_deg = (longitude - longitude.drop_nulls().first() + 180) % 360 - 180
    return turbines.with_columns(
        x_m=east_deg * latitude.mean().radians().cos() * METRES_PER_DEGREE,
        y_m=(latitude - latitude.drop_nulls().first()) * METRES_PER_DEGREE,
    )
