"""A flow for each analysis in the registry: its steps → model → report → results.

The steps themselves, from features through the tuned searches to the answer, are in each
analysis's `steps.py`. Here each of them, and each search, becomes a Prefect task.
"""

from dataclasses import replace
from typing import Annotated, Any

from prefect import Flow
from pydantic import Field

from windgauge.analyses.declaration import Analysis
from windgauge.analyses.registry import analyses
from windgauge.config.options import Request, SiteName
from windgauge.data.answer import Answer
from windgauge.flows.ledger import book
from windgauge.report.tuning import tuning_sections
from windgauge.tasks.asking import asked_of
from windgauge.tasks.publish import draw, log_model, publish, register
from windgauge.tasks.runner import FlowRunner, require_services

AsChallenger = Annotated[bool, Field(description="Leave the champion model as it is.")]


def analyse(analysis: Analysis, site: str, request: Request, *, as_challenger: bool) -> Answer:
    """The body of every analysis's flow: run its steps, keep its model, and publish its result."""
    place, request = asked_of(site, analysis, request)
    require_services()
    with FlowRunner(place, analysis, request, subflow=flow_of, book=book) as runner:
        findings = analysis.part("steps").run(runner, request)
        run = runner.tracked_run
        if findings.model and analysis.registers_model:
            register(run, findings.model, as_challenger=as_challenger)
        elif findings.model:
            log_model(run, findings.model)
        sections = draw(run, analysis.part("report").sections, findings.study)
        sections += runner.step("draw the tuning", tuning_sections, runner.searches)
        result: Answer = publish(
            run, request, replace(findings, study=None, model=None), sections, runner.failures
        )
        return result


def flow_of(name: str) -> Flow[..., Answer]:
    """The flow of the analysis whose command has this name."""
    return FLOWS[analyses()[name].key]


def _flow_for(analysis: Analysis) -> Flow[..., Answer]:
    """Prefect makes the form from the function's annotations, and finds it again by its name."""

    def with_model(site: SiteName, request: Any, as_challenger: AsChallenger = False) -> Answer:
        return analyse(analysis, site, request, as_challenger=as_challenger)

    def without_model(site: SiteName, request: Any) -> Answer:
        return analyse(analysis, site, request, as_challenger=False)

    function: Any = with_model if analysis.registers_model else without_model
    function.__annotations__["request"] = analysis.request
    function.__name__ = function.__qualname__ = analysis.key
    function.__doc__ = analysis.summary
    return Flow(function, name=analysis.name, flow_run_name=f"{analysis.name} · {{site}}")


FLOWS = {analysis.key: _flow_for(analysis) for analysis in analyses().values()}
globals().update(FLOWS)  # a deployment names its flow as an attribute of this module
