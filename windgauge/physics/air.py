"""The density of air, and wind speeds normalised for it (IEC 61400-12-1)."""

from typing import TypeVar

import polars as pl

from windgauge.data.arrays import Floats

STANDARD_KG_M3, GAS_CONSTANT = 1.225, 287.05
Values = TypeVar("Values", pl.Expr, Floats)


def standard_pressure_hpa(elevation_m: float) -> float:
    return float(1013.25 * (1 - 2.25577e-5 * elevation_m) ** 5.25588)


def density_kg_m3(temperature_c: Values, pressure_hpa: Values | float) -> Values:
    return 100 * pressure_hpa / (GAS_CONSTANT * (temperature_c + 273.15))


def normalised_ms(wind_speed_ms: Values, density: Values) -> Values:
    """The speed that carries the same power in standard air."""
    return wind_speed_ms * (density / STANDARD_KG_M3) ** (1 / 3)
