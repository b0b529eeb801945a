"""The files that a site's settings point to."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from windgauge.config.site_settings import SiteSettings
from windgauge.data.arrays import fingerprint
from windgauge.data.columns import TURBINE_FACTS
from windgauge.data.errors import InputError
from windgauge.readers.formats.discovery import find_files
from windgauge.readers.headings.vocabulary import own_names
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.turbines import read_turbines
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.readers.options import Dialect, ReadingOptions
from windgauge.readers.pinning import require_named, survey
from windgauge.runtime.workspace import Site

FAULTS_SHOWN = 5  # a folder of bad files mostly has one fault, many times over


def site_files(site: Site, settings: SiteSettings) -> tuple[dict[Path, type[DataFile]], list[str]]:
    """Its files with their kinds, and a warning for each path that holds none."""
    files: dict[Path, type[DataFile]] = {}
    warnings = []
    records_kind = ObservationFile if settings.data.stations else ScadaFile
    for kind, paths in ((records_kind, settings.data.paths), (WeatherFile, settings.data.weather)):
        data_files, empty_paths = find_files(paths, base=site.folder)
        files |= dict.fromkeys(data_files, kind)
        for path in empty_paths:
            warnings.append(f"No such file, or no data file under it: {path}. Check the path.")
    turbine_file = _turbine_file(site, settings)
    return {file: kind for file, kind in files.items() if file != turbine_file}, warnings


def options_for(kind: type[DataFile], settings: SiteSettings) -> ReadingOptions:
    """How to read that kind of file.

    A weather file has a clock and units of its own, so of `[reading]` it takes only the columns.
    """
    if kind is not WeatherFile:
        return settings.reading
    dialect = (settings.weather_reading or Dialect()).over(
        Dialect(columns=settings.reading.columns)
    )
    return ReadingOptions(**dict(dialect))


def reading_fingerprint(settings: SiteSettings) -> str:
    """Of all that decides how a file is read. Warehouses store it, so its recipe is fixed."""
    return fingerprint(
        settings.reading.model_dump_json(exclude_defaults=True),
        settings.weather_reading,
        own_names(),
    )


def site_turbines(site: Site, settings: SiteSettings, among: Sequence[str] = ()) -> pl.DataFrame:
    """The turbine or station list, or an empty one. `among` are the names that the data use."""
    file = _turbine_file(site, settings)
    if file:
        return read_turbines(file, settings.reading, among)
    return pl.DataFrame(schema={"turbine": pl.String} | dict.fromkeys(TURBINE_FACTS, pl.Float64))


def surveyed(site: Site, settings: SiteSettings) -> SiteSettings:
    """With the reader's decisions filled in. Refuses a new site that could load nothing."""
    files, path_faults = site_files(site, settings)
    site_turbines(site, settings)  # refuses a list that cannot be read
    if path_faults:
        raise InputError(" ".join(path_faults))

    turbine_file = _turbine_file(site, settings)
    sources = [kind(file, options_for(kind, settings)) for file, kind in files.items()]
    listing = [ScadaFile(turbine_file, settings.reading)] if turbine_file else []
    require_named([*listing, *sources], settings.reading)
    for source in sources:
        if isinstance(source, WeatherFile):
            next(source.batches())  # refuses a weather file that cannot be read

    findings = survey([source for source in sources if not isinstance(source, WeatherFile)])
    if not any(file_format.columns for file_format in findings.formats):
        faults = " ".join(findings.faults[:FAULTS_SHOWN])
        raise InputError(faults or "No file has time and power. Add some.")

    data = settings.data
    if not turbine_file and len(findings.turbine_lists) == 1:
        data = data.model_copy(update={"turbines": str(findings.turbine_lists[0])})
    reading = settings.reading.with_formats(findings.formats)
    return settings.model_copy(update={"data": data, "reading": reading})


def _turbine_file(site: Site, settings: SiteSettings) -> Path | None:
    given = settings.data.turbines or settings.data.stations
    return (site.folder / Path(given).expanduser()).resolve() if given else None
