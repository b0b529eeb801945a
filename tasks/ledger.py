"""The first and last tasks of the ledger's flow. Those between are `windgauge.ledger.steps`."""

from pydantic import BaseModel

from windgauge.data.errors import require_known
from windgauge.data.words import counted
from windgauge.ledger.scope import Plan, Scope
from windgauge.runtime.workspace import Site
from windgauge.tasks.front_page import write_front_page
from windgauge.tasks.step import step
from windgauge.tasks.tracked import conclude
from windgauge.tracking.runs import TrackedRun
from windgauge.warehouse.ledger_store import LedgerStore
from windgauge.warehouse.snapshots import Snapshots


class Booked(BaseModel, frozen=True):
    """What a run of the ledger's flow did."""

    site: str
    months_written: int  # of one turbine each
    searches: int
    mlflow_run_id: str


@step("find what is out of date")
def find_stale(store: LedgerStore, scope: Scope) -> Plan:
    if scope.turbines:
        require_known(scope.turbines, Snapshots(store.warehouse).turbine_names(), option="turbines")
    return store.plan()


@step("summarise")
def summarise(run: TrackedRun, months_written: int, searches: int) -> Booked:
    write_front_page(Site.named(run.site))
    line = f"Wrote {counted(months_written, 'turbine month')}, and tuned {searches} searches."
    conclude(run, {"months_written": months_written, "searches": searches}, [line])
    return Booked(
        site=run.site, months_written=months_written, searches=searches, mlflow_run_id=run.run_id
    )
