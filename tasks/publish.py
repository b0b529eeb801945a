"""Opening an analysis's MLflow run, and showing its result in every place."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import Any, TypeVar

import polars as pl
from prefect.runtime import flow_run

from windgauge.addresses import prefect_run_link
from windgauge.answer import Answer
from windgauge.farm import PowerMatrix
from windgauge.files import write_whole
from windgauge.modelling.stored import StoredModel
from windgauge.options import Request
from windgauge.report.page import Section, render
from windgauge.report.site import funnel_section
from windgauge.tasks.step import step
from windgauge.tracking import registry
from windgauge.tracking.runs import TrackedRun, tracked_run
from windgauge.warehouse import results, snapshots
from windgauge.workspace import Site

A = TypeVar("A", bound=Answer)


def tracking(
    site: Site, analysis: str, request: Request, data: PowerMatrix
) -> AbstractContextManager[TrackedRun]:
    settings = request.model_dump(mode="json", exclude_none=True)
    settings |= {f"cleaning.{key}": value for key, value in site.settings().cleaning}
    tags = {
        "data_fingerprint": data.fingerprint,
        "prefect_flow_run_id": str(flow_run.id),
        "prefect_flow_run_url": prefect_run_link(str(flow_run.id)),
    }
    name = f"{analysis} {request.label()}"
    return tracked_run(site.name, analysis, name=name, settings=settings, tags=tags)


@step("register the model")
def register(run: TrackedRun, model: StoredModel) -> None:
    registry.register(run, model)


log_model = step("log the model")(registry.log_model)


@step("draw")
def draw(
    run: TrackedRun, sections: Callable[[Any, pl.DataFrame], list[Section]], study: object
) -> list[Section]:
    return sections(study, snapshots.layout(Site.named(run.site).warehouse_file))


@step("publish")
def publish(
    run: TrackedRun, request: Request, result: A, sections: Sequence[Section], warnings: list[str]
) -> A:
    """The report, MLflow and the warehouse's results: three views of one result."""
    site, now = Site.named(run.site), datetime.now(UTC)
    report = site.reports / f"{run.analysis}-{now:%Y%m%d-%H%M%S}-{run.run_id[:6]}.html"
    identity = {"site": site.name, "report": str(report), "mlflow_run_id": run.run_id}
    result = result.model_copy(update=identity | {"warnings": result.warnings + warnings})
    funnel = snapshots.funnel(site.warehouse_file, *request.period())
    sections = [*sections, funnel_section(funnel)]
    page = render(run.analysis, result, sections, credit=site.settings().data.credit)
    write_whole(report, page)
    run.log(result.metrics(), note=result.sentence())
    run.log_text(page, "report.html")
    run.log_text(result.model_dump_json(indent=2), "result.json")
    for section in sections:
        for picture in section.pictures:
            run.log_text(picture.svg, f"figures/{picture.name}.svg")
    results.record_run(
        site.warehouse_file,
        results.Run(
            mlflow_run_id=run.run_id,
            analysis=run.analysis,
            finished_at=now,
            answer=result.sentence(),
            report=str(report),
        ),
        request_json=request.model_dump_json(),
        result_json=result.model_dump_json(),
    )
    return result
