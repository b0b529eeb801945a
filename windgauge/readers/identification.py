"""Which kind of file it is, where nobody has said."""

from contextlib import suppress
from pathlib import Path

from windgauge.data.columns import LIFE
from windgauge.data.errors import InputError
from windgauge.readers.formats.containers import refusing_damage
from windgauge.readers.headings.composition import ideas_in
from windgauge.readers.headings.vocabulary import WEAK
from windgauge.readers.kinds.curve import read_curve
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.knmi import is_knmi
from windgauge.readers.kinds.list_values import POSITIONS, is_turbine_list
from windgauge.readers.kinds.log_columns import log_columns
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.turbines import read_listing
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.readers.options import ReadingOptions
from windgauge.readers.tabular import suggestions
from windgauge.readers.tabular.table import Table
from windgauge.readers.time.time_columns import time_columns

IDEAS_OF_A_TURBINE = {"power", "turbine", "nacelle", "pitch", "yaw", "rotor", "blade"}
ONLY_AT_STATIONS = {"irradiance_w_m2", "cloud_oktas", "visibility_m", "sunshine_hours"}


def kind_of(path: Path, options: ReadingOptions) -> str:
    """A file that is clearly nothing else is taken for SCADA, whose refusal says what it lacks."""
    has_times = False
    shows_a_turbine = False
    with refusing_damage(path.name):
        for table in ScadaFile(path, options).tables():
            if is_knmi(table):
                return "observations"
            if is_turbine_list(table):
                continue
            is_timed = bool(time_columns(table))
            if is_timed and "power_kw" in table.names_found:
                return "scada"
            log = log_columns(table) if is_timed else None
            if log and not log.is_of_states:
                return "scada"
            has_times |= is_timed
            shows_a_turbine |= is_timed and _shows_a_turbine(table)
        if shows_a_turbine:
            return "scada"
        return (
            _weather_kind(path, options)
            or ("" if has_times else _list_kind(path, options))
            or "scada"
        )


def _shows_a_turbine(table: Table) -> bool:
    ideas = set[str]().union(*map(ideas_in, table.header.headings))
    return bool(ideas & IDEAS_OF_A_TURBINE) or suggestions.has_power_curve(table)


def _weather_kind(path: Path, options: ReadingOptions) -> str:
    at_stations = _names_in(ObservationFile(path, options))
    source = WeatherFile(path, options)
    if source.fits(_names_in(source)):
        is_station = "turbine" in at_stations and at_stations & ONLY_AT_STATIONS
        return "observations" if is_station else "weather"
    return "observations" if at_stations & ONLY_AT_STATIONS else ""


def _names_in(source: DataFile) -> set[str]:
    """The meanings in its tables that have times."""
    timed = (table for table in source.tables() if time_columns(table))
    return set[str]().union(*(table.names_found for table in timed))


def _list_kind(path: Path, options: ReadingOptions) -> str:
    with suppress(InputError):
        columns = read_listing(path, options).columns
        is_named = any(column.name == "turbine" and column.rank < WEAK for column in columns)
        facts = {column.name for column in columns} - {"turbine"}
        if facts & {*POSITIONS, *LIFE} or (facts and is_named):
            return "turbines"
    with suppress(InputError):
        speeds = read_curve(path, options).listing.facts["wind_speed_ms"].drop_nulls()
        if speeds.is_sorted():  # records that have lost their times are not
            return "curve"
    return ""
