"""files → raw → clean → features, for whatever is new or changed."""

from prefect import flow

from windgauge.options import SiteName
from windgauge.progress import bar
from windgauge.tasks.ingest import (
    Ingested,
    build_month,
    find_changes,
    load_file,
    load_turbines,
    stale_months,
    summarise,
)
from windgauge.workspace import Site


@flow(name="ingest", flow_run_name="ingest · {site}")
def ingest(site: SiteName) -> Ingested:
    """Load the site's new and changed files, and rebuild the months that they touch."""
    place = Site.existing(site)
    settings = place.settings()
    load_turbines(place, settings)
    changed, warnings = find_changes(place, settings)
    loads = [load_file(place, settings, file) for file in changed]
    built = []
    with bar("Cleaning") as advance:
        # Asked anew each time, since a compass step in one month makes the next one stale.
        while stale := stale_months(place, settings):
            built.append(build_month(place, settings, stale[0]))
            advance(len(built), len(built) + len(stale) - 1)
    return summarise(place, loads, built, warnings)
