"""A file of any kind as one frame, which the reader would read back as it is."""

from pathlib import Path
from typing import Literal, get_args

import polars as pl

from windgauge.data.errors import InputError, listed
from windgauge.readers.kinds.curve import read_curve
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.kinds.scada import LogFile, ScadaFile
from windgauge.readers.kinds.turbines import turbines_and_warnings
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.readers.options import ReadingOptions

Kind = Literal["scada", "log", "weather", "observations", "turbines", "curve"]
DATA_FILES: dict[str, type[DataFile]] = {
    reader.KIND: reader for reader in (ScadaFile, LogFile, WeatherFile, ObservationFile)
}


def require_kind(kind: str) -> None:
    if kind not in get_args(Kind):
        raise InputError(f"{kind!r} is no kind of file. Choose from: {listed(get_args(Kind))}.")


def read_frame(path: Path, kind: str, options: ReadingOptions) -> tuple[pl.DataFrame, list[str]]:
    """The file's content in canonical columns, and the warnings about it."""
    require_kind(kind)
    if kind == "turbines":
        turbines, warnings = turbines_and_warnings(path, options)
        return turbines.drop("listed_as"), warnings
    if kind == "curve":
        found = read_curve(path, options)
        return found.points(), found.warnings
    source = DATA_FILES[kind](path, options)
    return source.read(), source.warnings
