"""`inspect`: how a file is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windgauge.cli.reading import takes_reading_options
from windgauge.cli.shared import AsJson, Home, aligned, show
from windgauge.config.environment import configure
from windgauge.data.errors import listed
from windgauge.readers.options import ReadingOptions

if TYPE_CHECKING:
    from windgauge.readers.description import TableRead
    from windgauge.readers.inspection import Inspection, LifeRead

TABLES_SHOWN = 3
LIVES_SHOWN = 4
# By kind of file: what it is read as, what it has rows of, and whose they are.
WORDS = {
    "scada": ("turbines' records", "records", "Turbines"),
    "log": ("a status log", "stops", "Turbines"),
    "weather": ("weather", "records", "Sources"),
    "observations": ("stations' observations", "records", "Stations"),
    "turbines": ("a list", "rows", "Names"),
    "curve": ("a power curve", "points", ""),
}


@takes_reading_options
def inspect(
    file: Annotated[Path, typer.Argument(help="A CSV, text, Parquet, Excel, gz or zip file.")],
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="scada, log, weather, observations, turbines or curve. Else it is worked out.",
        ),
    ] = None,
    home: Home = None,
    as_json: AsJson = False,
    *,
    options: ReadingOptions,
) -> None:
    """Say how a file is read. Stores nothing."""
    configure(home)

    from windgauge.readers.inspection import inspect_file

    inspection = inspect_file(file, options, kind)
    show(inspection, _lines(inspection), as_json=as_json, warnings=inspection.warnings)


def _lines(inspection: "Inspection") -> list[str]:
    read_as, rows, owners = WORDS[inspection.kind]
    facts = {"Read as": read_as}
    if owners:
        facts[owners] = f"{inspection.turbines}: {listed(inspection.turbine_names)}"
    if inspection.start:
        facts["Period"] = (
            f"{inspection.start:%Y-%m-%d %H:%M} to {inspection.end:%Y-%m-%d %H:%M} UTC"
        )
    for name, mean, unit in (
        ("Mean power", inspection.mean_power_kw, "kW"),
        ("Mean wind speed", inspection.mean_wind_speed_ms, "m/s"),
    ):
        if mean is not None:
            facts[name] = f"{mean:,.2f} {unit}"
    if inspection.other_entries:
        facts["Other entries"] = f"{inspection.other_entries:,}"
    if inspection.lives:
        facts["Lives"] = listed(map(_life, inspection.lives), most=LIVES_SHOWN)
    count = inspection.events if inspection.kind == "log" else inspection.rows
    lines = [f"{inspection.file}: {count:,} {rows}", *aligned(facts)]
    for table in inspection.tables[:TABLES_SHOWN]:
        lines += ["", table.name, *aligned(_facts(table))]
    rest = inspection.tables[TABLES_SHOWN:]
    if rest:
        lines += ["", f"--json describes the other {len(rest)} tables too."]
    return lines


def _life(life: "LifeRead") -> str:
    phrases = (
        life.turbine,
        life.former_name and f"(formerly {life.former_name})",
        life.commissioned and f"from {life.commissioned}",
        life.decommissioned and f"until {life.decommissioned}",
    )
    return " ".join(str(phrase) for phrase in phrases if phrase)


def _facts(table: "TableRead") -> dict[str, str]:
    marks = table.stamps and f"each marks its interval's {table.stamps}"
    facts = {
        "Encoding": table.encoding,
        "Separator": table.separator and f"{table.separator!r}, decimal mark {table.decimal!r}",
        "Header row": str(table.header_row),
        "Times": "; ".join(filter(None, [table.time_format, marks])),
        "Time zone": table.timezone,
        "Step": table.step_minutes and f"{table.step_minutes:g} minutes",
        "Names from": table.turbines_from,
        "Stops found": table.stops_from,
    }
    for meaning in dict.fromkeys(column.meaning for column in table.columns):
        columns = [column for column in table.columns if column.meaning == meaning]
        first = columns[0]
        text = listed((repr(column.heading) for column in columns), most=2)
        text += f" at {first.height_m:g} m" if first.height_m else ""
        text += f", in {first.unit}" if first.unit else ""
        facts[meaning] = f"{text}; {first.evidence}" if first.evidence else text
    facts["Ignored columns"] = listed(table.ignored_columns)
    facts["Ignored rows"] = table.ignored_rows and f"{table.ignored_rows} totals, notes or headings"
    return {name: str(fact) for name, fact in facts.items() if fact}
