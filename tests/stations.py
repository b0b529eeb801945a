"""Simulated weather stations, written as KNMI serves them."""

from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
from scipy.signal import lfilter

from windgauge.analyses.irradiance.sun import hourly

PLACES = {
    "201": (53.0, 4.0),
    "210": (52.1, 4.4),
    "220": (52.5, 5.5),
    "230": (51.4, 5.4),
    "240": (53.1, 6.6),
}
LIST = "STN,LOCATIE,POS_NB,POS_OL\n" + "".join(
    f"{name},Place {name},{latitude},{longitude}\n"
    for name, (latitude, longitude) in PLACES.items()
)


def station(name, days=380):
    """Its true irradiance is `j_cm2`. Sunshine duration gives that away, as KNMI's does."""
    rng = np.random.default_rng(int(name))
    start = datetime(2020, 1, 1, tzinfo=UTC)
    time = pl.datetime_range(start, start + timedelta(days=days, hours=-1), "1h", eager=True)
    place = dict(zip(("latitude", "longitude"), PLACES.get(name, (52.0, 5.0)), strict=True))
    hours = hourly(pl.DataFrame({"time": time, "station": name, "irradiance_w_m2": 0.0, **place}))
    cloud_anomaly = lfilter([1], [1, -0.9], rng.normal(0, 1.3, len(time)))
    cloud = (5 + cloud_anomaly).clip(0, 8).round()
    clearness = 0.72 - 0.06 * cloud
    j_cm2 = hours["top_j_cm2"].to_numpy() * clearness * rng.lognormal(0, 0.15, len(time))
    return hours.select(
        "time",
        "top_j_cm2",
        j_cm2=j_cm2.round(),
        cloud=cloud,
        temperature=8 + j_cm2 / 40 + rng.normal(0, 2, len(time)),
        humidity=rng.integers(60, 99, len(time)),
    )


def knmi_text(name, hours, *, measures=True):
    """A station's hours as a KNMI file. Unless it `measures`, its sun columns are blank."""

    def column(expression):
        return expression.round().cast(int).cast(str).str.pad_start(5)

    sun = column(pl.col("j_cm2")) if measures else pl.lit("     ")
    lines = hours.select(
        pl.concat_str(
            pl.lit(f"  {name}"),
            pl.col("time").dt.strftime("%Y%m%d"),
            column(pl.col("time").dt.hour() + 1.0),
            column(pl.col("temperature") * 10),
            sun.alias("SQ"),
            sun,
            column(pl.col("cloud")),
            column(pl.col("humidity") * 1.0),
            separator=",",
        )
    )
    head = "BRON: KNMI\n\nQ = Globale straling (in J/cm2), per uurvak\n\n"
    head += "# STN,YYYYMMDD,   HH,    T,   SQ,    Q,    N,    U\n\n"
    return head + "\r\n".join(lines.to_series()) + "\r\n"
