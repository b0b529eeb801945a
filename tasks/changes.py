"""What has changed since a site's last load. This needs no Prefect, so it is quick to ask."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from windgauge.config.site_settings import SiteSettings
from windgauge.config.sources import (
    reading_fingerprint,
    site_files,
    site_turbines_and_warnings,
)
from windgauge.data.errors import InputError
from windgauge.readers.kinds.data_file import DataFile
from windgauge.runtime.workspace import Site, home
from windgauge.tasks.ingested import Ingested, summarise
from windgauge.warehouse import checkpoints, loading, months, raw
from windgauge.warehouse.merging import is_merged
from windgauge.warehouse.surveying import is_surveyed


@dataclass(frozen=True)
class FileScan:
    """The files under the site's paths, and the kind of each that is new or changed."""

    files: frozenset[Path]
    changed: dict[Path, type[DataFile]]
    warnings: list[str]


def find_changes(site: Site, settings: SiteSettings, again: Collection[Path] = ()) -> FileScan:
    """Find the files to load: new, changed, under changed reading settings, or named in `again`."""
    files, warnings = site_files(site, settings)
    seen = loading.seen_files(site.warehouse_file)
    reading = reading_fingerprint(settings)
    changed = {
        file: kind
        for file, kind in files.items()
        if file in again or seen.get(str(file)) != loading.FileState.of(file, reading)
    }
    return FileScan(frozenset(files), changed, warnings)


def load_turbines(site: Site, settings: SiteSettings) -> list[str]:
    """Store the turbine list. Returns its warnings. Keeps the old list if it cannot be read."""
    try:
        among = raw.turbine_names(site.warehouse_file)
        turbines, warnings = site_turbines_and_warnings(site, settings, among)
    except InputError as error:
        return [f"The turbine list stays as it was last loaded. {error}"]
    raw.replace_turbines(site.warehouse_file, turbines)
    return warnings


def match_logs(site: Site) -> list[str]:
    """Count each status log's entries for the right turbine. Warns of names that match none."""
    return raw.match_logged_names(site.warehouse_file)


def if_nothing_new(site: Site) -> Ingested | None:
    """What a load would say, if it would have no work to do. Otherwise None."""
    settings = site.settings()
    warehouse = site.warehouse_file
    scan = find_changes(site, settings)
    may_have_killed_runs = any(home().glob("running/*.run"))  # a flow closes them
    is_corrected = checkpoints.done_on(warehouse, "corrections") == reading_fingerprint(settings)
    if scan.changed or may_have_killed_runs or not is_corrected:
        return None
    warnings = scan.warnings + load_turbines(site, settings) + match_logs(site)
    is_current = (
        is_merged(warehouse, settings.cleaning.step_minutes)
        and is_surveyed(warehouse, settings.cleaning, settings.exclusions)
        and not months.stale_months(warehouse, settings.cleaning, settings.exclusions)
    )
    return summarise(site, [], [], warnings) if is_current else None
