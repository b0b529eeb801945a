"""The steps of measuring a gain, and of planning to."""

from windgauge.farm import Operation
from windgauge.modelling.search import Search
from windgauge.options import Request
from windgauge.progress import say
from windgauge.tasks.step import step
from windgauge.uplift.campaign import Campaign, prepare
from windgauge.uplift.contrast import Model
from windgauge.uplift.measure import measure, winners
from windgauge.uplift.placebos import Placebos, run_placebos
from windgauge.uplift.plan import plan, prepare_plan
from windgauge.uplift.request import UpliftRequest
from windgauge.uplift.schedule import states
from windgauge.warehouse import snapshots
from windgauge.workspace import Site


@step("fetch normal operation")
def fetch_operation(site: Site, request: Request) -> Operation:
    return snapshots.operation(site.warehouse_file, *request.period())


@step("choose controls")
def prepare_campaign(farm: Operation, request: UpliftRequest) -> Campaign:
    return prepare(farm, request, states(farm, request), toggled=request.toggle)


@step("run placebos and screen controls")
def placebos_for(campaign: Campaign, searches: list[Search]) -> tuple[dict[str, Model], Placebos]:
    say("Running placebos")
    models = winners(campaign, searches)
    return models, run_placebos(campaign, models)


measure_gain = step("measure")(measure)
choose_plan_controls = step("choose controls")(prepare_plan)
try_false_campaigns = step("try false campaigns")(plan)
