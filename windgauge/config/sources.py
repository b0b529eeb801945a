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


def site_files(site: Site, settings: SiteSettings) -> tuple[dict[Path, type[DataFile]], list[str]]:
    """Its files with their kinds, and a warning for each path that holds none."""
    files, missing = dict[Path, type[DataFile]](), []
    own = ObservationFile if settings.data.stations else ScadaFile
    for kind, paths in ((own, settings.data.paths), (WeatherFile, settings.data.weather)):
        found, empty = find_files(paths, base=site.folder)
        files |= dict.fromkeys(found, kind)
        missing += [f"No such file, or no data file under it: {p}. Check the path." for p in empty]
    listing = _turbine_file(site, settings)
    return {file: kind for file, kind in files.items() if file != listing}, missing


def options_for(kind: type[DataFile], settings: SiteSettings) -> ReadingOptions:
    """A weather file has a clock and units of its own, so it takes only the named columns."""
    if kind is not WeatherFile:
        return settings.reading
    own = (settings.weather_reading or Dialect()).over(Dialect(columns=settings.reading.columns))
    return ReadingOptions(**dict(own))


def reading_fingerprint(settings: SiteSettings) -> str:
    """Of all that decides how a file is read. Warehouses store it, so its recipe is fixed."""
    return fingerprint(
        settings.reading.model_dump_json(exclude_defaults=True),
        settings.weather_reading,
        own_names(),
    )


def site_turbines(site: Site, settings: SiteSettings, among: Sequence[str] = ()) -> pl.DataFrame:
    if file := _turbine_file(site, settings):
        return read_turbines(file, settings.reading, among)
    return pl.DataFrame(schema={"turbine": pl.String} | dict.fromkeys(TURBINE_FACTS, pl.Float64))


def surveyed(site: Site, settings: SiteSettings) -> SiteSettings:
    """With the reader's decisions filled in. Refuses a new site that could load nothing."""
    (files, faults), reading, data = site_files(site, settings), settings.reading, settings.data
    site_turbines(site, settings)
    if faults:
        raise InputError(" ".join(faults))
    listing = [file] if (file := _turbine_file(site, settings)) else []
    sources = [kind(file, options_for(kind, settings)) for file, kind in files.items()]
    require_named([*(ScadaFile(file, reading) for file in listing), *sources], reading)
    for source in (source for source in sources if isinstance(source, WeatherFile)):
        next(source.batches())
    found = survey([source for source in sources if not isinstance(source, WeatherFile)])
    if not any(one.columns for one in found.formats):
        raise InputError(" ".join(found.faults[:5]) or "No file has time and power. Add some.")
    if not listing and len(found.turbine_lists) == 1:
        data = data.model_copy(update={"turbines": str(found.turbine_lists[0])})
    return settings.model_copy(
        update={"data": data, "reading": reading.with_formats(found.formats)}
    )


def _turbine_file(site: Site, settings: SiteSettings) -> Path | None:
    given = settings.data.turbines or settings.data.stations
    return (site.folder / Path(given).expanduser()).resolve() if given else None
