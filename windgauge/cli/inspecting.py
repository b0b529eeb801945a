"""`inspect`: how a file is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windgauge.cli import reading
from windgauge.cli.shared import AsJson, Home, aligned, show
from windgauge.config.environment import configure
from windgauge.data.errors import listed

if TYPE_CHECKING:
    from windgauge.readers.inspection import Inspection, TableRead

TABLES_SHOWN = 3


def inspect(
    file: Annotated[Path, typer.Argument(help="A CSV, text, Parquet, xlsx, gz or zip file.")],
    timezone: reading.Timezone = None,
    date_order: reading.DateOrder = None,
    stamps: reading.Stamps = None,
    column: reading.Columns = None,
    unit: reading.Units = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Say how a file is read. Stores nothing."""
    configure(home)
    options = reading.options(timezone, date_order, stamps, column, unit, decimal, encoding)

    from windgauge.readers.inspection import inspect_file

    inspection = inspect_file(file, options)
    show(inspection, _lines(inspection), as_json=as_json, warnings=inspection.warnings)


def _lines(inspection: "Inspection") -> list[str]:
    facts = {"Turbines": f"{inspection.turbines}: {listed(inspection.turbine_names)}"}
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
    lines = [f"{inspection.file}: {inspection.rows:,} records", *aligned(facts)]
    for table in inspection.tables[:TABLES_SHOWN]:
        lines += ["", table.name, *aligned(_facts(table))]
    rest = inspection.tables[TABLES_SHOWN:]
    if rest:
        lines += ["", f"--json describes the other {len(rest)} tables too."]
    return lines


def _facts(table: "TableRead") -> dict[str, str]:
    facts = {
        "Encoding": table.encoding,
        "Separator": table.separator and f"{table.separator!r}, decimal mark {table.decimal!r}",
        "Header row": str(table.header_row),
        "Times": f"{table.time_format}; each marks its interval's {table.stamps}",
        "Time zone": table.timezone,
        "Step": table.step_minutes and f"{table.step_minutes:g} minutes",
        "Turbine from": table.turbines_from,
    }
    for meaning in dict.fromkeys(column.meaning for column in table.columns):
        columns = [column for column in table.columns if column.meaning == meaning]
        unit = f", in {columns[0].unit}" if columns[0].unit else ""
        facts[meaning] = listed((repr(column.heading) for column in columns), most=2) + unit
    facts["Ignored columns"] = listed(table.ignored_columns)
    facts["Ignored rows"] = table.ignored_rows and f"{table.ignored_rows} totals, notes or headings"
    return {name: str(fact) for name, fact in facts.items() if fact}
