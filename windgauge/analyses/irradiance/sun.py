"""The sun's place in each of a station's hours, and the hourly series in pvlib's terms."""

from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
from pvlib import irradiance, solarposition

from windgauge.data.arrays import Floats

J_CM2_PER_W_M2 = 0.36  # over an hour
DEGREES_PER_HOUR = 15  # of the earth's turn
NOON_HOUR = 12
SAMPLES_PER_HOUR = 6  # the sun may rise or set within the hour
# The thesis scores KNMI's hours 8 to 20. Elsewhere, we score the same hours of the sun's day.
FIRST_SCORED_HOUR = 8
LAST_SCORED_HOUR = 20
KNMI_LONGITUDE_DEG = 5


def hourly(station: pl.DataFrame) -> pl.DataFrame:
    """One station's every hour from its first to its last, with the sun.

    `station` is sorted by `time`, the start of each hour in UTC. These columns are added:

    - `j_cm2`: the measured irradiance.
    - `top_j_cm2`: that on a level surface at the top of the atmosphere.
    - `hour_angle`: degrees past solar noon, in the middle of the hour.
    - `declination`: degrees, positive in the station's own summer.
    - `daytime`: the thesis's stand-in for the sun, a sine from 0.5 at night to 1.5 at noon.
    - `scored`: whether the hour is one of the thesis's hours 8 to 20.

    The declination and the equation of time are Spencer's (1971), from pvlib.
    """
    latitude = station["latitude"][0]
    longitude = station["longitude"][0]
    time = pl.datetime_range(station["time"][0], station["time"][-1], "1h", eager=True)
    hours = time.to_frame("time").join(station, "time", "left", maintain_order="left")

    day_of_year = time.dt.ordinal_day().to_numpy()
    utc_hour = time.dt.hour().to_numpy()
    declination_rad = solarposition.declination_spencer71(day_of_year)
    equation_of_time_h = solarposition.equation_of_time_spencer71(day_of_year) / 60
    solar_hour = utc_hour + longitude / DEGREES_PER_HOUR + equation_of_time_h
    cos_zenith = _mean_cos_zenith(latitude, solar_hour, declination_rad)

    hours_east_of_knmi = round((longitude - KNMI_LONGITUDE_DEG) / DEGREES_PER_HOUR)
    knmi_hour = (utc_hour + 1 + hours_east_of_knmi) % 24  # KNMI numbers an hour by its end
    hours = hours.with_columns(
        station=pl.lit(station["station"][0]),
        j_cm2=pl.col("irradiance_w_m2") * J_CM2_PER_W_M2,
        top_j_cm2=cos_zenith * irradiance.get_extra_radiation(day_of_year) * J_CM2_PER_W_M2,
        hour_angle=DEGREES_PER_HOUR * ((solar_hour + 0.5) % 24 - NOON_HOUR),
        declination=np.degrees(declination_rad) * np.sign(latitude),
        daytime=0.5 * np.sin(np.pi / 12 * (knmi_hour - 6.0)) + 1,
        scored=(knmi_hour >= FIRST_SCORED_HOUR) & (knmi_hour <= LAST_SCORED_HOUR),
    )
    return hours.with_columns(pl.col(pl.Float64).cast(pl.Float32))


def _mean_cos_zenith(latitude_deg: float, solar_hour: Floats, declination_rad: Floats) -> Floats:
    """The mean over each hour that starts at `solar_hour`, with zero for a sun that is down."""
    mean = np.zeros(len(solar_hour))
    for share_of_hour in np.arange(0.5, SAMPLES_PER_HOUR) / SAMPLES_PER_HOUR:
        hour_angle_rad = np.radians(DEGREES_PER_HOUR * (solar_hour + share_of_hour - NOON_HOUR))
        zenith_rad = solarposition.solar_zenith_analytical(
            np.radians(latitude_deg), hour_angle_rad, declination_rad
        )
        mean += np.cos(zenith_rad).clip(0) / SAMPLES_PER_HOUR
    return mean


def for_pvlib(hours: pl.DataFrame, latitude: float, longitude: float) -> pl.DataFrame:
    """The hours' `estimate` in pvlib's names and in W/m², stamped at the middle of each hour.

    The model of Erbs, Klein and Duffie (1982) splits the global irradiance into beam and diffuse.
    """
    middle = hours["time"] + timedelta(minutes=30)
    ghi_w_m2 = hours["estimate"].to_numpy() / J_CM2_PER_W_M2
    index = pd.DatetimeIndex(middle.to_pandas())
    zenith_deg = solarposition.ephemeris(index, latitude, longitude)["zenith"].to_numpy()
    components = irradiance.erbs(ghi_w_m2, zenith_deg, index.day_of_year.to_numpy())
    return hours.select(
        time=middle,
        ghi=ghi_w_m2,
        dni=np.asarray(components["dni"]),
        dhi=np.asarray(components["dhi"]),
        temp_air="temperature_c",
        wind_speed="wind_speed_ms",
        filled=pl.col("filled").cast(pl.Int8),
    )
