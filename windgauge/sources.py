"""The files that a site's settings point to."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from windgauge.columns import TURBINE_FACTS
from windgauge.errors import InputError
from windgauge.readers.discovery import find_files
from windgauge.readers.pinning import require_named, survey
from windgauge.readers.scada import ScadaFile
from windgauge.readers.turbines import read_turbines
from windgauge.site_settings import SiteSettings
from windgauge.workspace import Site


def site_files(site: Site, settings: SiteSettings) -> tuple[list[Path], list[str]]:
    """Its SCADA files, and a warning for each path that holds none."""
    files, empty = find_files(settings.data.paths, base=site.folder)
    return [file for file in files if file != _turbine_file(site, settings)], [
        f"No such file, or no data file under it: {path}. Check the path." for path in empty
    ]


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
    require_named((ScadaFile(file, reading) for file in [*listing, *files]), reading)
    found = survey(files, reading)
    if not any(one.columns for one in found.formats):
        raise InputError(" ".join(found.faults[:5]) or "No file has time and power. Add some.")
    if not listing and len(found.turbine_lists) == 1:
        data = data.model_copy(update={"turbines": str(found.turbine_lists[0])})
    return settings.model_copy(
        update={"data": data, "reading": reading.with_formats(found.formats)}
    )


def _turbine_file(site: Site, settings: SiteSettings) -> Path | None:
    given = settings.data.turbines
    return (site.folder / Path(given).expanduser()).resolve() if given else None
