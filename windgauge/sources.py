"""The files that a site's settings point to."""

from pathlib import Path

import polars as pl

from windgauge.columns import TURBINE_FACTS
from windgauge.errors import InputError
from windgauge.readers.discovery import find_files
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


def site_turbines(site: Site, settings: SiteSettings) -> pl.DataFrame:
    if file := _turbine_file(site, settings):
        return read_turbines(file, settings.reading)
    return pl.DataFrame(schema={"turbine": pl.String} | dict.fromkeys(TURBINE_FACTS, pl.Float64))


def require_loadable(site: Site, settings: SiteSettings) -> None:
    """Refuse a new site at once, before any server starts, if it could load nothing."""
    files, faults = site_files(site, settings)
    site_turbines(site, settings)
    for file in [] if faults else files:
        try:
            ScadaFile(file, settings.reading)
        except InputError as error:
            faults.append(str(error))
        else:
            return
    raise InputError(" ".join(faults[:5]) or "Only the turbine list was found. Add SCADA files.")


def _turbine_file(site: Site, settings: SiteSettings) -> Path | None:
    given = settings.data.turbines
    return (site.folder / Path(given).expanduser()).resolve() if given else None
