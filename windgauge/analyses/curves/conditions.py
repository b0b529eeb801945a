"""The conditions that a power curve may depend on: air density, direction and turbulence."""

import polars as pl

from windgauge.physics import air

# The columns that `with_conditions` makes of each signal. Stored models name them.
SIGNAL_COLUMNS = {
    "density": ("density",),
    "direction": ("sine", "cosine"),
    "turbulence": ("turbulence",),
}
# Outside these, the sensor is broken or in another unit.
PLAUSIBLE_PRESSURE_HPA = (500, 1100)
PLAUSIBLE_TEMPERATURE_C = (-60, 60)
CALM_MS = 0.5  # turbulence intensity divides by no less


def with_conditions(records: pl.DataFrame, elevation_m: float) -> pl.DataFrame:
    """The records, with the columns that the models take. A signal that is absent gives nulls.

    Those are `density` (kg/m³), the wind speed normalised for it (`normalised_ms`), the direction's
    `sine` and `cosine`, and the `turbulence` intensity. A gap in the pressure gets its median; with
    no pressure at all, the standard atmosphere at `elevation_m` stands in.
    """

    def signal(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Float64) if name in records else pl.lit(None, pl.Float64)

    def plausible(name: str, limits: tuple[float, float]) -> pl.Expr:
        return pl.when(signal(name).is_between(*limits)).then(signal(name))

    speed_ms = signal("wind_speed_ms")
    nacelle_and_vane_deg = signal("nacelle_deg") + signal("vane_deg").fill_null(0)
    direction_deg = signal("wind_direction_deg").fill_null(nacelle_and_vane_deg)
    measured_hpa = plausible("pressure_hpa", PLAUSIBLE_PRESSURE_HPA)
    standard_hpa = air.standard_pressure_hpa(elevation_m)
    pressure_hpa = pl.coalesce(measured_hpa, measured_hpa.median(), standard_hpa)
    temperature_c = plausible("temperature_c", PLAUSIBLE_TEMPERATURE_C)
    density_kg_m3 = air.density_kg_m3(temperature_c, pressure_hpa)
    return records.with_columns(
        wind_speed_ms=speed_ms,
        density=density_kg_m3,
        normalised_ms=air.normalised_ms(speed_ms, density_kg_m3),
        sine=direction_deg.radians().sin(),
        cosine=direction_deg.radians().cos(),
        turbulence=signal("wind_speed_std_ms") / speed_ms.clip(CALM_MS),
    )
