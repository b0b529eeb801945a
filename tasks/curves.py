"""The steps of learning power curves, and of watching them."""

from pathlib import Path

from windgauge.curves.energy import PowerCurve
from windgauge.curves.features import Fleet, prepare
from windgauge.curves.request import CurvesRequest
from windgauge.curves.study import study_curves
from windgauge.farm import Operation
from windgauge.monitor.request import MonitorRequest
from windgauge.monitor.watch import MonitorStudy, watch
from windgauge.progress import say
from windgauge.readers.curve import read_curve
from windgauge.tasks.step import step
from windgauge.warehouse import snapshots
from windgauge.workspace import Site


@step("fetch the records")
def fetch_fleet(site: Site, request: CurvesRequest) -> tuple[Fleet, PowerCurve | None]:
    promised = read_curve(Path(request.manufacturer)) if request.manufacturer else None
    records = snapshots.records(site.warehouse_file, *request.period(), request.turbines)
    return prepare(records, request), promised


choose_curves = step("choose curves, and sum their energy")(study_curves)


@step("compare with references and neighbours")
def watch_farm(site: Site, farm: Operation, request: MonitorRequest) -> MonitorStudy:
    say("Comparing each turbine with its reference and its neighbours")
    return watch(
        farm, snapshots.stoppages(site.warehouse_file, request.start, request.end), request
    )
