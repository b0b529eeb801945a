"""The steps of measuring a wake."""

from dataclasses import replace

import numpy as np

from windgauge.farm import Operation
from windgauge.options import as_moment
from windgauge.tasks.step import step
from windgauge.uplift.request import UpliftRequest
from windgauge.uplift.result import UpliftResult
from windgauge.wake.pair import locate
from windgauge.wake.request import WakeRequest
from windgauge.wake.result import SteeringGain
from windgauge.wake.study import Experiment, WakeStudy, conclude, prepare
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


def gain_request(farm: Operation, study: WakeStudy, request: WakeRequest) -> UpliftRequest | None:
    """Steering on against off, if the data say when it was which."""
    found = study.result
    flags = (
        None if farm.upgrade_on is None else farm.upgrade_on[:, farm.turbines.index(found.upstream)]
    )
    if flags is None or not ((flags == 0).any() and (flags == 1).any()):
        return None
    return UpliftRequest(
        upgraded=[found.upstream, found.downstream],
        controls=found.references,
        start=as_moment(farm.time[np.argmax(flags == 1)].item()),
        toggle=True,
        **request.model_dump(include={"end", "effort", "seed"}),
    )


def with_gain(study: WakeStudy, gain: UpliftResult | str) -> WakeStudy:
    """`gain` is the cause, where there is none."""
    update: dict[str, object] = {
        "warnings": [*study.result.warnings, f"No gain was measured. {gain}"]
    }
    if isinstance(gain, UpliftResult):
        update = {"gain": SteeringGain(**dict(gain))}
    return replace(study, result=study.result.model_copy(update=update))
