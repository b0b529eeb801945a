"""The density of air, and wind speeds normalised for it (IEC 61400-12-1)."""

from typing import TypeVar

import polars as pl

from windgauge.data.arrays import Floats

# The International Standard Atmosphere.
STANDARD_KG_M3 = 1.225
SEA_LEVEL_HPA = 1013.25
RELATIVE_LAPSE_PER_M = 2.25577e-5  # 0.0065 K/m over 288.15 K
BAROMETRIC_EXPONENT = 5.25588  # gravity / (gas constant * 0.0065 K/m)

DRY_AIR_GAS_CONSTANT_J_KG_K = 287.05
ZERO_CELSIUS_K = 273.15
PA_PER_HPA = 100

Values = TypeVar("Values", pl.Expr, Floats)


def standard_pressure_hpa(elevation_m: float) -> float:
    """The standard atmosphere's pressure at this height above sea level."""
    return float(SEA_LEVEL_HPA * (1 - RELATIVE_LAPSE_PER_M * elevation_m) ** BAROMETRIC_EXPONENT)


def density_kg_m3(temperature_c: Values, pressure_hpa: Values | float) -> Values:
    """The density of dry air, by the ideal gas law: p / (R T)."""
    temperature_k = temperature_c + ZERO_CELSIUS_K
    return PA_PER_HPA * pressure_hpa / (DRY_AIR_GAS_CONSTANT_J_KG_K * temperature_k)


def normalised_ms(wind_speed_ms: Values, density: Values) -> Values:
    """The speed that carries the same power in standard air: V (density / 1.225)^(1/3).

    `density` is in kg/m³. This is the standard's rule for turbines with active power control.
    """
    return wind_speed_ms * (density / STANDARD_KG_M3) ** (1 / 3)
