"""Bringing a site's clean tables up to date with its corrections, without a server."""

from datetime import date

from windgauge.runtime.workspace import Site
from windgauge.warehouse import months


def refresh(site: Site) -> list[date]:
    """Rebuild the months whose records, time grid or exclusions changed. Returns those months.

    Changed cleaning rules alone wait for `ingest`, so that a backfill can apply them to one period.
    """
    settings = site.settings()
    return months.build_stale_months(
        site.warehouse_file, settings.cleaning, settings.exclusions, by_rules_too=False
    )
