"""files → raw → clean → features, for whatever is new or changed."""

from datetime import date

from prefect import flow

from windgauge.options import SiteName
from windgauge.progress import bar
from windgauge.site_settings import SiteSettings
from windgauge.tasks.abandoned import watched
from windgauge.tasks.ingest import (
    Ingested,
    Loaded,
    build_month,
    find_changes,
    load_file,
    load_turbines,
    match_logs,
    stale_months,
    summarise,
)
from windgauge.workspace import Site


@flow(name="ingest", flow_run_name="ingest · {site}")
def ingest(site: SiteName) -> Ingested:
    """Load the site's new and changed files, and rebuild the months that they touch."""
    place = Site.existing(site)
    settings = place.settings()
    built: list[date] = []
    with watched():
        loads, warnings = load_changes(place, settings)
        if stale_months(place, settings):
            built = _rebuild(place, settings)
        return summarise(place, loads, built, warnings)


def load_changes(place: Site, settings: SiteSettings) -> tuple[list[Loaded], list[str]]:
    changed, missing = find_changes(place, settings)
    loads = [load_file(place, settings, file, kind) for file, kind in changed.items()]
    return loads, missing + load_turbines(place, settings) + match_logs(place)


def _rebuild(place: Site, settings: SiteSettings) -> list[date]:
    built = []
    with bar("Cleaning") as advance:
        # Asked anew each time, since a compass step in one month makes the next one stale.
        while stale := stale_months(place, settings):
            built.append(build_month(place, settings, stale[0]))
            advance(len(built), len(built) + len(stale) - 1)
    return built
