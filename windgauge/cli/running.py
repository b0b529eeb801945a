"""Calling a flow from the command line."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from typing import Any

from windgauge.flows import flow_named
from windgauge.runtime.importing import importing
from windgauge.runtime.site_use import in_use
from windgauge.runtime.workspace import Site


@contextmanager
def flows(*names: str) -> Iterator[list[Any]]:
    """The named flows, imported while their server starts. Standard output is kept clean."""
    from windgauge.deployments.orchestration import explained, orchestrated

    imported: list[Any] = []

    def load() -> None:
        with importing():
            imported.extend(map(flow_named, names))
            if "ingest" in names:
                import_module("windgauge.cleaning.survey")  # it would be waited for later

    with redirect_stdout(sys.stderr), explained(), orchestrated(meanwhile=load):
        yield imported


def require_usable(site: str) -> list[str]:
    """Refuse, before any server starts, a site that cannot be opened. Returns its turbines."""
    place = Site.existing(site)
    place.settings()

    from windgauge.warehouse.snapshots import Snapshots

    return Snapshots(place.warehouse_file).turbine_names()


def bring_ledger_up_to_date(site: Site) -> None:
    """A server is started only if there is something to book."""
    from windgauge.ledger.scope import Scope
    from windgauge.tasks.refresh import refresh
    from windgauge.warehouse.ledger_state import is_current

    with in_use(site):
        refresh(site)
        is_done = is_current(site.warehouse_file, site.settings().exclusions, Scope())
    if not is_done:
        with flows("ledger") as (ledger,):
            ledger(site.name)
