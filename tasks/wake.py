"""The steps of measuring a wake."""

from windgauge.farm import Operation
from windgauge.tasks.step import step
from windgauge.wake.pair import locate
from windgauge.wake.request import WakeRequest
from windgauge.wake.study import Experiment, conclude, prepare
from windgauge.warehouse import results, snapshots
from windgauge.workspace import Site


@step("build the feature table, and sweep")
def fetch_experiment(site: Site, farm: Operation, request: WakeRequest) -> Experiment:
    pair = locate(farm, request)
    records = snapshots.records(site.warehouse_file, *request.period(), pair.turbines)
    experiment = prepare(records, pair, request)
    results.store_features(site.warehouse_file, "wake", experiment.table.rows)
    return experiment


compare_models = step("compare the models")(conclude)
