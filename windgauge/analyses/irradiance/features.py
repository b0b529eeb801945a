"""The sun's place, the thesis's inputs and ours, for each station and hour."""

from collections.abc import Collection
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
from pvlib import irradiance, solarposition

J_CM2_PER_W_M2 = 0.36  # over an hour
# What the sky does, which means the same at sea; and what the ground does under the sun.
SKY = (
    "cloud_oktas",
    "visibility_m",
    "pressure_hpa",
    "wind_direction_deg",
    "rain_mm",
    "fog",
    "rain",
    "snow",
)
GROUND = ("humidity_pct", "temperature_c", "dew_point_c", "wind_speed_ms", "gust_ms", "ice")
TELLING = ("cloud_oktas", "humidity_pct", "visibility_m", "temperature_c")
SUN = ("top_j_cm2", "hour_angle", "declination")
AROUND = {"cloud_oktas": (-1, 1, 2), "visibility_m": (1,), "rain": (-1, 1), "rain_mm": (-1, 1)}
CHANGING = ("humidity_pct", "temperature_c")
_BY_HOUR = pl.mean("temperature_c").over(pl.col("time").dt.hour())
SWING_C = _BY_HOUR.max() - _BY_HOUR.min()  # from dawn to afternoon: little at sea, and much inland


def hourly(station: pl.DataFrame) -> pl.DataFrame:
    """One station's every hour from its first to its last, with the sun."""
    latitude, longitude = station["latitude"][0], station["longitude"][0]
    time = pl.datetime_range(station["time"][0], station["time"][-1], "1h", eager=True)
    rows = time.to_frame("time").join(station, "time", "left", maintain_order="left")
    day, hour = time.dt.ordinal_day().to_numpy(), time.dt.hour().to_numpy()
    declination, top = solarposition.declination_spencer71(day), np.zeros(len(time))
    solar_hour = hour + longitude / 15 + solarposition.equation_of_time_spencer71(day) / 60
    for share in np.arange(0.5, 6) / 6:  # the sun may rise or set within the hour
        angle = np.radians(15 * (solar_hour + share - 12))
        top += (
            np.cos(
                solarposition.solar_zenith_analytical(np.radians(latitude), angle, declination)
            ).clip(0)
            / 6
        )
    # KNMI's hours 8 to 20, and the same hours of the sun's day elsewhere.
    own_hour = (hour + 1 + round((longitude - 5) / 15)) % 24
    return rows.with_columns(
        station=pl.lit(station["station"][0]),
        j_cm2=pl.col("irradiance_w_m2") * J_CM2_PER_W_M2,
        top_j_cm2=top * irradiance.get_extra_radiation(day) * J_CM2_PER_W_M2,
        hour_angle=15 * ((solar_hour + 0.5) % 24 - 12),
        declination=np.degrees(declination) * np.sign(latitude),
        daytime=0.5 * np.sin(np.pi / 12 * (own_hour - 6.0)) + 1,
        scored=(own_hour >= 8) & (own_hour <= 20),
    ).with_columns(pl.col(pl.Float64).cast(pl.Float32))


def thesis_columns(signals: Collection[str]) -> tuple[str, ...]:
    return ("daytime", *(name for name in (*SKY, *GROUND) if name in signals and name != "rain_mm"))


def our_features(signals: Collection[str]) -> dict[str, pl.Expr]:
    """For one station's hours. An observation is of an hour's end, so its neighbours count too.

    The sun warms and dries the air less at a coast. So temperature and humidity enter only against
    the station's own spread, or a coast would be taken for a cloudy place.
    """
    found = {name: pl.col(name) for name in (*SUN, *(s for s in SKY if s in signals))}
    for name, shifts in AROUND.items():
        if name in signals:
            found |= {f"{name}_{shift}": pl.col(name).shift(shift) for shift in shifts}
    for name in (name for name in ("cloud_oktas", "rain") if name in signals):
        found[f"{name}_around"] = pl.col(name).rolling_mean(7, center=True, min_samples=3)
    if "pressure_hpa" in signals:
        found["pressure_change"] = pl.col("pressure_hpa").diff(3)
    for name in (name for name in CHANGING if name in signals):
        own = pl.col(name)
        changes = {"change": own.diff(), "next": own.shift(-1) - own, "rise": own.diff(3)}
        changes["over_day"] = own - own.rolling_mean(25, center=True, min_samples=12)
        changes |= {"level": own - own.mean()} if name == "humidity_pct" else {}
        found |= {f"{name}_{kind}": change / change.std() for kind, change in changes.items()}
    return found | ({"swing_c": SWING_C} if "temperature_c" in signals else {})


def for_pvlib(series: pl.DataFrame, latitude: float, longitude: float) -> pl.DataFrame:
    """In pvlib's names and units, stamped at the middle of each hour. Erbs splits off the beam."""
    middle, ghi = (
        series["time"] + timedelta(minutes=30),
        series["estimate"].to_numpy() / J_CM2_PER_W_M2,
    )
    index = pd.DatetimeIndex(middle.to_pandas())
    zenith = solarposition.ephemeris(index, latitude, longitude)["zenith"].to_numpy()
    parts = irradiance.erbs(ghi, zenith, index.day_of_year.to_numpy())
    return series.select(
        time=middle,
        ghi=ghi,
        dni=np.asarray(parts["dni"]),
        dhi=np.asarray(parts["dhi"]),
        temp_air="temperature_c",
        wind_speed="wind_speed_ms",
        filled=pl.col("filled").cast(pl.Int8),
    )
