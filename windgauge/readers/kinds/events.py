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
    """A log's `start` and `end`, and any `turbine`, `severity` and `message`. Empty if no log."""
    columns = {name: table.first(name) for name in ("end", "turbine", "severity", "message")}
    columns["start"] = table.first("start") or table.first("time")
    if not columns["end"] or not columns["start"]:
        return {}
    # Interval data have a start and an end too, but also measurements.
    names = {column.name for column in table.recognised}
    has_measurements = "wind_speed_ms" in names or "temperature_c" in names
    if has_measurements and not (columns["message"] or columns["severity"]):
        return {}
    return {name: column for name, column in columns.items() if column}


class Events:
    """One table that is a status log. Its `warnings` are complete once it has been read."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.columns = event_columns(table)
        self.warnings: list[str] = []
        self.timeline = Timeline(table, [self.columns["start"]], also=self.columns["end"])

    def read(self) -> pl.DataFrame:
        """The stops, in `SCHEMA`. Harmless entries, and those with no end yet, are only counted."""
        parts = [pl.DataFrame(schema=SCHEMA)]
        harmless_count = 0
        open_ended_count = 0
        is_harmless = pl.col("severity").is_in(list(self.table.words.words["harmless"]))
        indices = [column.index for column in self.columns.values()]
        for cells in self.table.cells(indices, counted=True):
            rows = self._rows(cells)
            stops = rows.filter(~is_harmless.fill_null(False))
            harmless_count += len(rows) - len(stops)
            open_ended_count += stops["end_time"].null_count()
            parts.append(stops.drop_nulls("end_time").select(SCHEMA.names()).cast(SCHEMA))
        events = pl.concat(parts)

        self.warnings += self.table.conclude(len(events) + harmless_count + open_ended_count)
        self.warnings += self.timeline.zone_warnings()
        clauses = [f"{len(events):,} entries mark records as not normal"]
        if harmless_count:
            clauses.append(f"{harmless_count:,} are warnings or notes, and do not")
        if open_ended_count:
            clauses.append(f"{open_ended_count:,} have no end yet, and do not")
        self.warnings.append(f"{self.table.label} was read as a status log. {'; '.join(clauses)}.")
        return events

    def _rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The entries that have a turbine, a start, and an end that is later or still open."""
        table = self.table
        columns = self.columns
        start = self.timeline.read(cells)
        end = self.timeline.placed(cells[columns["end"].key])
        text = {
            name: cells[columns[name].key].cast(pl.String).str.strip_chars()
            if name in columns
            else pl.lit(None, pl.String)
            for name in ("severity", "message")
        }
        years = start["time"].dt.year().drop_nulls().unique()
        sole_turbine = table.preamble.turbine or name_from(table.sheet.origin.names, years)
        rows = cells.with_columns(
            **text,
            turbine=table.names(cells, columns["turbine"])
            if "turbine" in columns
            else pl.lit(sole_turbine),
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
