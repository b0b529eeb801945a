"""Showing an analysis's result in every place."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

import polars as pl

from windgauge.cleaning.exclusions import overlapping
from windgauge.config.options import Request
from windgauge.data.answer import Answer
from windgauge.data.spreadsheet import as_csv
from windgauge.report.exclusions import exclusions_section
from windgauge.report.page import Section, render
from windgauge.report.site import funnel_section
from windgauge.runtime.files import write_whole
from windgauge.runtime.workspace import Site
from windgauge.tasks.front_page import write_front_page
from windgauge.tasks.step import step
from windgauge.tasks.tracked import conclude
from windgauge.tracking import registry
from windgauge.tracking.loader import Model
from windgauge.tracking.runs import TrackedRun
from windgauge.warehouse import results
from windgauge.warehouse.excluding import Roster
from windgauge.warehouse.snapshots import Snapshots

A = TypeVar("A", bound=Answer)


@step("register the model")
def register(run: TrackedRun, model: Model, *, as_challenger: bool = False) -> None:
    registry.register(run, model, registry.CHALLENGER if as_challenger else registry.CHAMPION)


log_model = step("log the model")(registry.log_model)


@step("draw")
def draw(
    run: TrackedRun, sections: Callable[[Any, pl.DataFrame], list[Section]], study: object
) -> list[Section]:
    return sections(study, Snapshots(Site.named(run.site).warehouse_file).layout())


@step("publish")
def publish(
    run: TrackedRun,
    request: Request,
    result: A,
    sections: Sequence[Section],
    warnings: list[str],
    table: pl.DataFrame | None = None,
) -> A:
    """The report, MLflow and the warehouse's results: three views of one result.

    A `table` to take away goes beside the report, and its path into the result's `csv`.
    """
    site, now = Site.named(run.site), datetime.now(UTC)
    report = site.reports / f"{run.analysis}-{now:%Y%m%d-%H%M%S}-{run.run_id[:6]}.html"
    identity = {"site": site.name, "report": str(report), "mlflow_run_id": run.run_id}
    if table is not None:
        identity["csv"], text = str(report.with_suffix(".csv")), as_csv(table)
        write_whole(report.with_suffix(".csv"), text)
        run.log_text(text, f"{run.analysis}.csv")
    exclusions = overlapping(site.settings().exclusions, *request.period())
    doubts = Roster.of(site.warehouse_file).doubts(exclusions) if exclusions else []
    notes = {"warnings": result.warnings + warnings + doubts, "exclusions": exclusions}
    result = result.model_copy(update=identity | notes)
    sections = [*sections, exclusions_section(exclusions)]
    funnel = Snapshots(site.warehouse_file).funnel(*request.period())
    sections = [*sections, funnel_section(funnel)] if len(funnel) else sections
    page = render(run.analysis, result, sections, credit=site.settings().data.credit)
    write_whole(report, page)
    conclude(run, result.metrics(), [result.sentence(), f"Report: {report}", *result.warnings])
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
    write_front_page(site)
    return result
