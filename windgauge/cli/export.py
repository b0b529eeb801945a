"""`export`: a result or the cleaned records, as a file to hand on."""

from pathlib import Path
from typing import Annotated

import typer

from windgauge.analyses.registry import analyses
from windgauge.cli.shared import AsJson, Home, SiteArgument, given, open_workspace, show
from windgauge.config.options import Names, Request
from windgauge.data.errors import InputError, listed
from windgauge.runtime.site_use import in_use
from windgauge.runtime.workspace import Site

TABLES = ("scada", "ledger", "events")
RECORD_SUFFIXES = (".xlsx", ".csv", ".parquet")
WHAT_IS_VALID = "Its columns `valid` and `reason` say which of them the analyses use."
RESULT_SUFFIXES = (".pdf", ".xlsx")


class _Wanted(Request):
    """Which records to write."""

    turbine: Names


def export(
    site: SiteArgument,
    what: Annotated[
        str,
        typer.Argument(
            metavar="WHAT", help="An analysis, such as uplift; or scada, ledger or events."
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="A result as .pdf or .xlsx; a table as .xlsx, .csv or .parquet."
        ),
    ],
    run: Annotated[
        str | None, typer.Option(metavar="ID", help="An earlier run's id. Else the last run.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="A table's first day.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="First day left out.")] = None,
    turbine: Annotated[str, typer.Option(metavar="LIST", help="Only these turbines' rows.")] = "",
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Write an analysis's last result as a PDF or a workbook, or the records, ledger or events."""
    open_workspace(home)
    place = Site.existing(site)
    wanted = _Wanted(**given(start=start, end=end, turbine=turbine))
    output = output.expanduser().resolve()
    _require_fitting(what, output, run, is_narrowed=bool(start or end or turbine))

    from windgauge.tasks.exporting import export_records, export_result

    if what in ("ledger", "events"):
        from windgauge.cli.running import bring_ledger_up_to_date

        bring_ledger_up_to_date(place)
    with in_use(place):
        if what in TABLES:
            exported = export_records(place, what, output, wanted.start, wanted.end, wanted.turbine)
            line = (
                f"Wrote {exported.rows:,} {'events' if what == 'events' else 'records'} to {output}"
            )
            if what == "scada":
                line += f"\n{WHAT_IS_VALID}"
        else:
            exported = export_result(place, what, output, run)
            line = f"Wrote the result of {what} to {output}"
    show(exported, [line], as_json=as_json, warnings=exported.warnings)


def _require_fitting(what: str, output: Path, run: str | None, *, is_narrowed: bool) -> None:
    if what not in TABLES and what not in analyses():
        choices = listed([*TABLES, *analyses()], most=len(analyses()) + len(TABLES))
        raise InputError(f"There is nothing called {what!r} to export. Choose from: {choices}.")
    suffixes = RECORD_SUFFIXES if what in TABLES else RESULT_SUFFIXES
    if output.suffix.lower() not in suffixes:
        raise InputError(
            f"{what} cannot be written as {output.name!r}. End --output in {' or '.join(suffixes)}."
        )
    if output.is_dir():
        raise InputError(f"--output {output} is a folder. Give a file's name.")
    if any(folder.is_file() for folder in output.parents):
        raise InputError(f"--output {output} leads through a file. Give a folder to write in.")
    if what in TABLES and run:
        raise InputError(f"--run chooses among an analysis's results. Leave it out for {what}.")
    if what not in TABLES and is_narrowed:
        raise InputError(
            f"--start, --end and --turbine choose among scada, ledger or events. For {what} over "
            f"another period, run `windgauge {what}` with that period, and then export it."
        )
