"""clean → features and sweep → tuned searches → the gain, through uplift → report and results."""

from functools import partial

from prefect import flow

from windgauge.flows.uplift import uplift
from windgauge.options import SiteName
from windgauge.report.wake import wake_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.fan_out import fan_out
from windgauge.tasks.publish import draw, publish
from windgauge.tasks.tracked import tracking
from windgauge.tasks.uplift import fetch_operation
from windgauge.tasks.wake import compare_models, fetch_experiment
from windgauge.wake.gain import with_gain
from windgauge.wake.request import WakeRequest
from windgauge.wake.result import WakeResult


@flow(name="wake", flow_run_name="wake · {site}")
def wake(site: SiteName, request: WakeRequest) -> WakeResult:
    """Measure how far steering moved a wake, and what the pair gained."""
    place, request = asked_of(site, request)
    farm = fetch_operation(place, request)
    experiment = fetch_experiment(place, farm, request)
    with tracking(place, "wake", request, experiment.problem) as run:
        searches, failures = fan_out(run, experiment.problem, experiment.candidates)
        study = compare_models(experiment, request, searches)
        study = with_gain(study, farm, request, partial(uplift, site))
        return publish(run, request, study.result, draw(run, wake_sections, study), failures)
