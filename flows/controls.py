"""features → screen → tuned searches → choose → registered model, report and results."""

from typing import Annotated

from prefect import flow
from pydantic import Field

from windgauge.controls.request import ControlsRequest
from windgauge.controls.result import ControlsResult
from windgauge.controls.shortlist import candidates
from windgauge.options import SiteName
from windgauge.report.controls import controls_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.controls import choose_winner, fetch_problem, screen_sets
from windgauge.tasks.fan_out import fan_out
from windgauge.tasks.publish import draw, publish, register
from windgauge.tasks.tracked import tracking

AsChallenger = Annotated[bool, Field(description="Leave the champion model as it is.")]


@flow(name="controls", flow_run_name="controls · {site}")
def controls(
    site: SiteName, request: ControlsRequest, as_challenger: AsChallenger = False
) -> ControlsResult:
    """Pick the turbines that best predict the rest of the farm."""
    place, request = asked_of(site, request)
    problem = fetch_problem(place, request)
    with tracking(place, "controls", request, problem.matrix) as run:
        shortlists = [found for k in request.k for found in screen_sets(problem, request, k)]
        searches, failures = fan_out(run, problem, candidates(shortlists, problem))
        study = choose_winner(problem, request, shortlists, searches)
        register(run, study.model, as_challenger=as_challenger)
        return publish(run, request, study.result, draw(run, controls_sections, study), failures)
