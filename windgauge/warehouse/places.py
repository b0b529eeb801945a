"""The listed places, checked against what was measured at them."""

import polars as pl

from windgauge.cleaning import positions
from windgauge.cleaning.positions import DAYS_PER_YEAR, MONTHS, Place, Swap
from windgauge.readers.kinds.turbines import with_degrees_swapped
from windgauge.warehouse.connection import Connection, frame

# By arithmetic, since the calendar's functions are many times slower on times with a zone.
DAY_OF_YEAR = f"(epoch_ms(time) / 86400000 % {DAYS_PER_YEAR})"
MONTH = f"floor({DAY_OF_YEAR} / {DAYS_PER_YEAR} * {MONTHS})"
HOUR = "(epoch_ms(time) // 3600000 % 24)"
LEAST_SPAN_DAYS = 14  # of a month, for its mean to be climate and not weather
FEWEST_RECORDS = 14
FARM_DAYS = 730  # only a farm's latest records are read, which bounds the cost on a large site


def layout(db: Connection) -> pl.DataFrame:
    """The turbine list, with latitude and longitude put right if they are swapped beyond doubt."""
    turbines = frame(db, "FROM raw.turbines ORDER BY turbine")
    return with_degrees_swapped(turbines) if farm_swap(db) else turbines


def position_warnings(db: Connection) -> list[str]:
    """A warning if the turbine or station list has latitude and longitude swapped."""
    swap = farm_swap(db)
    if swap:
        return [positions.farm_warning(swap)]
    swaps = station_swaps(db)
    return [positions.stations_refusal(swaps)] if swaps else []


def farm_swap(db: Connection) -> Swap | None:
    """The middle of the farm, judged by the median of its thermometers, or else the weather's."""
    [(latitude, longitude, widest_deg)] = db.sql(
        "SELECT median(latitude), median(longitude), max(abs(longitude)) FROM raw.turbines"
    ).fetchall()
    if latitude is None or longitude is None or widest_deg > 90:
        return None
    place = Place(latitude, longitude)
    if not place.may_be_swapped:
        return None
    latest = (
        "(FROM clean.scada "
        f"WHERE time > (SELECT max(time) - INTERVAL {FARM_DAYS} DAY FROM clean.scada))"
    )
    months = _monthly_temperatures(db, latest, "turbine")
    if months.is_empty():
        months = _monthly_temperatures(db, "clean.weather", "source")
    medians = months.group_by("month").agg(pl.median("temperature_c")).sort("month")
    return positions.swap_by_temperature(place, medians)


def station_swaps(db: Connection) -> dict[str, Swap]:
    """Each station that is listed in the wrong order, judged by its own records."""
    if not db.sql("FROM clean.observations LIMIT 1").fetchall():
        return {}
    rows = db.sql(
        "SELECT turbine, latitude, longitude FROM raw.turbines "
        "WHERE latitude IS NOT NULL AND longitude IS NOT NULL ORDER BY 1"
    ).fetchall()
    places = {name: Place(latitude, longitude) for name, latitude, longitude in rows}
    doubtful = {name: place for name, place in places.items() if place.may_be_swapped}
    if not doubtful:
        return {}
    months = _monthly_temperatures(db, "clean.observations", "station")
    mean_days = frame(
        db,
        f"SELECT station, {MONTH} AS month, {HOUR} AS hour, avg({DAY_OF_YEAR}) + 1 AS day_of_year, "
        "avg(irradiance_w_m2) AS irradiance_w_m2 FROM clean.observations "
        f"WHERE irradiance_w_m2 IS NOT NULL GROUP BY ALL HAVING count(*) >= {FEWEST_RECORDS}",
    )
    swaps = {}
    for name, place in doubtful.items():
        swap = positions.station_swap(
            place, months.filter(station=name), mean_days.filter(station=name)
        )
        if swap:
            swaps[name] = swap
    return swaps


def _monthly_temperatures(db: Connection, source: str, name_column: str) -> pl.DataFrame:
    """One row per thermometer and month of the year, with its mean `temperature_c`."""
    return frame(
        db,
        f"SELECT {name_column}, {MONTH} AS month, avg(temperature_c) AS temperature_c "
        f"FROM {source} WHERE temperature_c IS NOT NULL GROUP BY ALL "
        f"HAVING count(*) >= {FEWEST_RECORDS} "
        f"AND max({DAY_OF_YEAR}) - min({DAY_OF_YEAR}) >= {LEAST_SPAN_DAYS}",
    )
