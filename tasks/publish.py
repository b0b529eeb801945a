"""Showing an analysis's result in every place."""

import io
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

import polars as pl

from windgauge.analyses.declaration import Analysis
from windgauge.analyses.registry import analyses
from windgauge.analyses.runner import Findings
from windgauge.cleaning.exclusions import NumberedExclusion, overlapping
from windgauge.config.options import Request
from windgauge.data.answer import Answer
from windgauge.data.spreadsheet import as_csv
from windgauge.ledger.statements import Statement
from windgauge.report.basis import Basis, basis_section
from windgauge.report.exclusions import exclusions_section
from windgauge.report.page import Section, render
from windgauge.report.site import funnel_section
from windgauge.runtime.files import write_whole
from windgauge.runtime.workspace import EVENTS_SUFFIX, Site
from windgauge.tasks.front_page import write_front_page
from windgauge.tasks.step import step
from windgauge.tasks.tracked import conclude
from windgauge.tracking import registry
from windgauge.tracking.loader import Model
from windgauge.tracking.runs import TrackedRun
from windgauge.warehouse import results
from windgauge.warehouse.excluding import Roster
from windgauge.warehouse.snapshots import Snapshots

AnswerT = TypeVar("AnswerT", bound=Answer)


@step("register the model")
def register(run: TrackedRun, model: Model, *, as_challenger: bool = False) -> None:
    """Register the model as the site's champion, or else as the challenger to it."""
    registry.register(run, model, registry.CHALLENGER if as_challenger else registry.CHAMPION)


log_model = step("log the model")(registry.log_model)


@step("draw")
def draw(
    run: TrackedRun, sections: Callable[[Any, pl.DataFrame], list[Section]], study: object
) -> list[Section]:
    """The analysis's own report sections, from its study and the site's turbine list."""
    return sections(study, Snapshots(Site.named(run.site).warehouse_file).layout())


@step("publish")
def publish(
    run: TrackedRun,
    request: Request,
    findings: Findings[AnswerT],
    sections: Sequence[Section],
    warnings: list[str],
) -> AnswerT:
    """Write the report, the MLflow run and the warehouse's row: three views of one result.

    A table to take away goes beside the report, and its path into the result's `csv`.
    Returns the result with its site, report, run, warnings and exclusions filled in.
    """
    result, table = findings.result, findings.table
    site = Site.named(run.site)
    now = datetime.now(UTC)
    report = site.reports / f"{run.analysis}-{now:%Y%m%d-%H%M%S}-{run.run_id[:6]}.html"
    whereabouts = {"site": site.name, "report": str(report), "mlflow_run_id": run.run_id}
    if table is not None:
        csv_file = report.with_suffix(".csv")
        csv_text = as_csv(table)
        write_whole(csv_file, csv_text)
        run.log_text(csv_text, f"{run.analysis}.csv")
        whereabouts["csv"] = str(csv_file)
    if findings.events is not None:
        content = io.BytesIO()
        findings.events.write_parquet(content)
        write_whole(report.with_suffix(EVENTS_SUFFIX), content.getvalue())

    exclusions = overlapping(site.settings().exclusions, *request.period())
    doubts = Roster.of(site.warehouse_file).doubts(exclusions) if exclusions else []
    doubts += Snapshots(site.warehouse_file).corrections(*request.period())
    notes = {"warnings": result.warnings + warnings + doubts, "exclusions": exclusions}
    result = result.model_copy(update=whereabouts | notes)

    analysis = analyses()[run.analysis]
    all_sections = [*sections, *_shared_sections(site, analysis, request, exclusions)]
    title = analysis.heading
    credit = site.settings().data.credit
    write_whole(report, render(title, result, all_sections, credit=credit))

    _record(site, run, request, result, now, findings.statements)

    # MLflow and Prefect come last, so that neither's failure can cost the result.
    lines = [result.sentence(), result.advice(), f"Report: {report}", *result.warnings]
    conclude(run, result.metrics(), filter(None, lines), has_report=True)
    run.log_text(render(title, result, all_sections, credit=credit, can_zoom=False), "report.html")
    run.log_text(result.model_dump_json(indent=2), "result.json")
    for section in all_sections:
        for picture in section.pictures:
            run.log_text(picture.svg, f"figures/{picture.name}.svg")
    return result.model_copy(update={"warnings": result.warnings + run.faults})


def _shared_sections(
    site: Site, analysis: Analysis, request: Request, exclusions: Sequence[NumberedExclusion]
) -> list[Section]:
    """What every report says of its records, whichever analysis it is of."""
    data = Snapshots(site.warehouse_file)
    period = request.period()
    first, last = data.extent(*period)
    files = data.source_files(first, last, with_weather=analysis.inputs.takes_weather)
    roster = Roster.of(site.warehouse_file)
    sections = [
        basis_section(Basis(first, last, files), site.settings(), request),
        exclusions_section([roster.respell(exclusion) for exclusion in exclusions]),
    ]
    funnel = data.funnel(*period)
    if len(funnel):
        sections.append(funnel_section(funnel))
    return sections


def _record(
    site: Site,
    run: TrackedRun,
    request: Request,
    result: Answer,
    now: datetime,
    statements: Sequence[Statement],
) -> None:
    """In the warehouse, in its Parquet copies, and on the site's front page."""
    results.record_run(
        site.warehouse_file,
        results.Run(
            mlflow_run_id=run.run_id,
            analysis=run.analysis,
            finished_at=now,
            answer=result.sentence(),
            report=result.report,
        ),
        request_json=request.model_dump_json(),
        result_json=result.model_dump_json(),
        statements=statements,
    )
    results.copy_to_parquet(site.warehouse_file, site.results)
    write_front_page(site)
