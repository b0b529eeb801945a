"""clean → for each stale year: tuned searches → each turbine's rows → events."""

from datetime import date
from typing import Annotated

from prefect import flow
from pydantic import Field

from windgauge.config.options import SiteName, as_moment
from windgauge.ledger.scope import Scope
from windgauge.ledger.steps import update
from windgauge.runtime.workspace import Site
from windgauge.tasks.ledger import Booked, find_stale, summarise
from windgauge.tasks.refresh import refresh
from windgauge.tasks.runner import FlowWorker, require_services
from windgauge.tasks.tracked import tracking_job
from windgauge.warehouse.ledger_state import is_current
from windgauge.warehouse.ledger_store import LedgerStore

Turbines = Annotated[list[str] | None, Field(description="Only these. Else all of them.")]
Start = Annotated[date | None, Field(description="Only the years from this day's on.")]
End = Annotated[date | None, Field(description="Only the years that begin before this day.")]


@flow(name="ledger", flow_run_name="ledger · {site}")
def ledger(
    site: SiteName, turbines: Turbines = None, start: Start = None, end: End = None
) -> Booked:
    """Book what each turbine made, could have made and lost, wherever that is out of date."""
    place = Site.existing(site)
    refresh(place)
    require_services()
    scope = Scope(turbines or (), *(as_moment(day) if day else None for day in (start, end)))
    store = LedgerStore(place.warehouse_file, place.settings().exclusions)
    plan = find_stale(store, scope)
    settings = {"turbines": turbines or "all", "years": [one.number for one in plan.within(scope)]}
    with tracking_job(
        place, "ledger", name="ledger", settings=settings, fingerprint=plan.version
    ) as run:
        worker = FlowWorker(run)
        changed = update(worker, store, plan, scope)
        return summarise(run, changed, len(worker.searches))


def book(site: Site, scope: Scope) -> None:
    """Run the flow, unless that part of the ledger is up to date. The clean tables must be."""
    if not is_current(site.warehouse_file, site.settings().exclusions, scope):
        years = scope.whole_years()
        ledger(site.name, list(scope.turbines) or None, *years)
