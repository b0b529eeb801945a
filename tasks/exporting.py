"""Writing a site's result or its cleaned records to a file. This needs no server."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path, PureWindowsPath

import polars as pl
from pydantic import BaseModel

from windgauge.analyses.registry import analyses
from windgauge.config.sources import site_files
from windgauge.data.answer import Answer
from windgauge.data.errors import InputError, require_known
from windgauge.export import records
from windgauge.export.pdf import as_pdf
from windgauge.export.report_reading import Report, read_report
from windgauge.export.result_workbook import write_result
from windgauge.export.workbook import MOST_ROWS
from windgauge.readers.headings.naming import respelled
from windgauge.runtime.files import drafting, scratch_beside, write_whole
from windgauge.runtime.workspace import EVENTS_SUFFIX, Site
from windgauge.tasks.refresh import refresh
from windgauge.warehouse import past_runs
from windgauge.warehouse.copying import TABLES, Selection
from windgauge.warehouse.excluding import Roster
from windgauge.warehouse.past_runs import StoredRun
from windgauge.warehouse.snapshots import Snapshots


class Exported(BaseModel, frozen=True):
    """What was written. Its fields are the command's JSON."""

    site: str
    what: str
    output: str
    rows: int | None = None  # of records
    mlflow_run_id: str | None = None  # of a result
    warnings: list[str] = []


def export_result(site: Site, analysis: str, output: Path, run_id: str | None) -> Exported:
    """The analysis's last run, or the one with that id, as `output`'s suffix says."""
    stored = _run_of(site, analysis, run_id)
    _require_no_source(site, output)
    warnings = write_run(site, stored, output)
    outdated = _outdated_warnings(site, stored) if run_id is None else []
    return Exported(
        site=site.name,
        what=analysis,
        output=str(output),
        mlflow_run_id=stored.run.mlflow_run_id,
        warnings=outdated + warnings + _would_be_loaded(site, output),
    )


def write_run(site: Site, stored: StoredRun, output: Path) -> list[str]:
    """As a PDF or a workbook. Returns any warnings."""
    report = report_of(site, stored)
    if output.suffix.lower() == ".pdf":
        if report is None:
            raise InputError(
                f"The run's report, {report_file(site, stored)}, is gone or damaged. Run "
                f"`windgauge {stored.run.analysis}` again, or export the result as .xlsx."
            )
        pdf, warnings = as_pdf(report)
        write_whole(output, pdf)
        return warnings
    title = f"{site.name} · {analyses()[stored.run.analysis].heading}"
    with drafting(output) as draft:
        basis = report.basis | {"Credit": " ".join(report.footer)} if report else {}
        write_result(draft, title, result_of(stored), basis, _further_sheets(site, stored))
    return []


def export_records(
    site: Site,
    what: str,
    output: Path,
    start: datetime | None,
    end: datetime | None,
    names: Sequence[str],
) -> Exported:
    """The clean records, valid or not; or the ledger, or its events, as the suffix says."""
    _require_no_source(site, output)
    refresh(site)
    roster = Roster.of(site.warehouse_file)
    known = respelled(names, roster.names, roster.aliases)
    names = [known.get(name, name) for name in names]
    require_known(names, roster.names, option="--turbine")
    table = TABLES["stations" if what == "scada" and site.settings().data.stations else what]
    selection = Selection(site.warehouse_file, table, start, end, names)
    rows = selection.count()
    suffix = output.suffix.lower()
    if what != "scada":
        Snapshots(site.warehouse_file).require_overlap(start, end)
    if not rows and what != "events":
        first, last = Snapshots(site.warehouse_file).extent(None, None)
        raise InputError(
            f"No record fits. The site's run from {first:%Y-%m-%d} to {last:%Y-%m-%d}: choose "
            "--start and --end within them."
        )
    if suffix == ".xlsx" and rows > MOST_ROWS:
        raise InputError(
            f"These are {rows:,} records, and a sheet in Excel holds {MOST_ROWS:,}. Choose fewer "
            "with --start, --end or --turbine, or write a .csv or .parquet file."
        )
    with drafting(output) as draft:
        if suffix == ".parquet":
            selection.copy_to(draft)
        else:
            with scratch_beside(output) as copy:
                selection.copy_to(copy)
                write = records.write_csv if suffix == ".csv" else records.write_workbook
                write(copy, draft)
    warnings = _would_be_loaded(site, output)
    return Exported(site=site.name, what=what, output=str(output), rows=rows, warnings=warnings)


def report_file(site: Site, stored: StoredRun) -> Path:
    """In the site's folder, wherever that was when the run was made."""
    return site.reports / PureWindowsPath(stored.run.report).name


def report_of(site: Site, stored: StoredRun) -> Report | None:
    file = report_file(site, stored)
    return read_report(file.read_text("utf-8", errors="replace")) if file.is_file() else None


def result_of(stored: StoredRun) -> Answer:
    return analyses()[stored.run.analysis].result.model_validate_json(stored.result)


def _run_of(site: Site, analysis: str, run_id: str | None) -> StoredRun:
    if run_id is None:
        stored = past_runs.last_run(site.warehouse_file, analysis)
        if stored is None:
            raise InputError(
                f"{site.name} has no result of {analysis} yet. Run `windgauge {analysis} "
                f"{site.name}` first, with the options that its --help lists."
            )
        return stored
    stored = past_runs.run_with_id(site.warehouse_file, run_id)
    if stored is None or stored.run.analysis != analysis:
        raise InputError(
            f"{site.name} has no run of {analysis} with the id {run_id!r}. Copy the id from the "
            "foot of its report, or leave --run out for the last one."
        )
    return stored


def _outdated_warnings(site: Site, stored: StoredRun) -> list[str]:
    """A verdict that is handed on must not silently lack an exclusion that came after it."""
    request = analyses()[stored.run.analysis].request.model_validate_json(stored.request)
    now = {one.sentence() for one in site.settings().exclusions if one.overlaps(*request.period())}
    then = {one.sentence() for one in result_of(stored).exclusions}
    if now == then:
        return []
    return [
        "The site's exclusions have changed since this run, and the file does not have that "
        f"change. Run `windgauge {stored.run.analysis}` again, and then export it."
    ]


def _further_sheets(site: Site, stored: StoredRun) -> dict[str, pl.DataFrame]:
    """The tables that lie beside the run's report, and hold more than its result does."""
    report = report_file(site, stored)
    sheets = {}
    if (file := report.with_suffix(".csv")).is_file():
        table = pl.read_csv(file.read_bytes(), try_parse_dates=True, infer_schema_length=None)
        if "time" in table:
            sheets["Series"] = table
    if (file := report.with_suffix(EVENTS_SUFFIX)).is_file():
        sheets["All events"] = pl.read_parquet(file.read_bytes())
    return {title: table for title, table in sheets.items() if len(table) <= MOST_ROWS}


def _require_no_source(site: Site, output: Path) -> None:
    settings = site.settings()
    listing = settings.data.turbines or settings.data.stations
    sources = set(Snapshots(site.warehouse_file).loaded_files())
    if listing:
        sources.add((site.folder / Path(listing).expanduser()).resolve())
    if output.exists() and output in sources:
        raise InputError(
            f"{output} is one of the site's own source files, and would be lost. Give --output "
            "another name."
        )


def _would_be_loaded(site: Site, output: Path) -> list[str]:
    files, _ = site_files(site, site.settings())
    if output not in files:
        return []
    return [
        f"{output.name} lies among the site's source files, so the next load would try to read "
        "it as one. Move it elsewhere."
    ]
