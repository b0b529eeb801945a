"""Status and alarm logs: when each turbine was not in normal operation."""

import polars as pl

from windgauge.readers.headings.mapping import Column
from windgauge.readers.headings.naming import name_from
from windgauge.readers.tabular.table import Table
from windgauge.readers.time.timeline import Timeline

SCHEMA = pl.Schema(
    {
        "turbine": pl.String(),
        "start_time": pl.Datetime("us", "UTC"),
        "end_time": pl.Datetime("us", "UTC"),
        "message": pl.String(),
    }
)


def event_columns(table: Table) -> dict[str, Column]:
    """Empty if the table is no log."""
    found = {name: table.first(name) for name in ("end", "turbine", "severity", "message")}
    found["start"] = table.first("start") or table.first("time")
    if not found["end"] or not found["start"]:
        return {}
    # Interval data have a start and an end too, but also measurements.
    if any(
        column.name in ("wind_speed_ms", "temperature_c") for column in table.recognised
    ) and not (found["message"] or found["severity"]):
        return {}
    return {name: column for name, column in found.items() if column}


class Events:
    def __init__(self, table: Table) -> None:
        self.table, self.columns = table, event_columns(table)
        self.warnings: list[str] = []
        self.timeline = Timeline(table, [self.columns["start"]], also=self.columns["end"])

    def read(self) -> pl.DataFrame:
        parts, harmless, open_ended = [pl.DataFrame(schema=SCHEMA)], 0, 0
        for cells in self.table.cells([c.index for c in self.columns.values()], counted=True):
            rows = self._rows(cells)
            is_harmless = pl.col("severity").is_in(list(self.table.words.words["harmless"]))
            stops = rows.filter(~is_harmless.fill_null(False))
            harmless, open_ended = (
                harmless + len(rows) - len(stops),
                open_ended + stops["end_time"].null_count(),
            )
            parts.append(stops.drop_nulls("end_time").select(SCHEMA.names()).cast(SCHEMA))
        events, label = pl.concat(parts), self.table.label
        self.warnings += self.table.conclude(len(events) + harmless + open_ended)
        self.warnings += self.timeline.zone_warnings()
        self.warnings.append(
            f"{label} was read as a status log. {len(events):,} entries mark records as not normal"
            + f"; {harmless:,} are warnings or notes, and do not" * bool(harmless)
            + f"; {open_ended:,} have no end yet, and do not" * bool(open_ended)
            + "."
        )
        return events

    def _rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        table, columns = self.table, self.columns
        start = self.timeline.read(cells)
        end = self.timeline.placed(cells[columns["end"].key])
        text = {
            name: cells[columns[name].key].cast(pl.String).str.strip_chars()
            if name in columns
            else pl.lit(None, pl.String)
            for name in ("severity", "message")
        }
        years = start["time"].dt.year().drop_nulls().unique()
        own = table.preamble.turbine or name_from(table.sheet.origin.names, years)
        rows = cells.with_columns(
            **text,
            turbine=table.names(cells, columns["turbine"]) if "turbine" in columns else pl.lit(own),
            start_time=start["time"],
            end_time=end["later"],  # in the repeated hour, the longer reading
            is_open=end["cell"].cast(pl.String).str.contains(r"\d").not_().fill_null(True),
        ).with_columns(pl.col("severity").str.to_lowercase())
        is_span = (pl.col("end_time") >= pl.col("start_time")) | (
            pl.col("is_open") & pl.col("start_time").is_not_null()
        )
        is_whole = rows.select(
            (is_span & pl.col("turbine").is_not_null()).fill_null(False)
        ).to_series()
        for line, row in table.rows_of(cells.filter(~is_whole)):
            if not table.is_aside(line, row):
                table.break_rows(
                    "no turbine, start and later end", [line], row[columns["start"].index]
                )
        return rows.filter(is_whole)
