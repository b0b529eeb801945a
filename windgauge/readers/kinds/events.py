"""Status and alarm logs: when each turbine was not in normal operation."""

import re

import polars as pl

from windgauge.data.errors import listed
from windgauge.readers.headings.column import Column
from windgauge.readers.headings.naming import name_from
from windgauge.readers.kinds.log_codes import categories_in
from windgauge.readers.kinds.log_columns import LogColumns
from windgauge.readers.kinds.log_stops import SPAN, stops_among
from windgauge.readers.tabular.table import Table
from windgauge.readers.time import stamps
from windgauge.readers.time.timeline import Timeline

SCHEMA = pl.Schema(
    {
        "turbine": pl.String(),
        "start_time": pl.Datetime("us", "UTC"),
        "end_time": pl.Datetime("us", "UTC"),
        "message": pl.String(),
        "code": pl.String(),
        "category": pl.String(),
    }
)
OTHERS_SCHEMA = pl.Schema({**SCHEMA, "is_stop": pl.Boolean()})
LABELS_NAMED = 5
# A duration as a clock shows it, perhaps behind its days.
CLOCK_DURATION = (
    r"^(?:(?<days>\d+)(?: ?d[a-z]*,? ?|\.))?(?<hours>\d+):(?<minutes>\d\d)(?::(?<seconds>\d\d))?"
)
SECONDS_BY_UNIT = {
    re.compile(r"(?i)(?<![a-z])(s|secs?|seconds?|sek\w*)(?![a-z])|秒"): 1,
    re.compile(r"(?i)(?<![a-z])(mins?|minutes?|minuten|minutos)(?![a-z])|分"): 60,
    re.compile(r"(?i)(?<![a-z])(h|hrs?|hours?|stunden|heures|horas)(?![a-z])|小时"): 3600,
}
START = pl.col("start_time")


class Events:
    """One table that is a status log. Its `warnings` are complete once it has been read.

    `power` says what the turbines did during its entries; see `stops_among`.
    """

    def __init__(self, table: Table, columns: LogColumns, power: pl.DataFrame | None) -> None:
        table.treat_as_log()
        self.table = table
        self.columns = columns
        self._power = power
        self.warnings: list[str] = []
        self.spans = pl.DataFrame(schema=SCHEMA).select(SPAN)  # of all its entries
        self.others = pl.DataFrame(schema=OTHERS_SCHEMA)  # no stops, or stops with no end yet
        self.how = ""  # its stops were told from its other entries
        also = columns.end[0] if len(columns.end) == len(columns.start) == 1 else None
        self.timeline = Timeline(table, columns.start, also=also)

    def read(self) -> pl.DataFrame:
        """The stops, in `SCHEMA`. Harmless entries, and those with no end yet, go to `others`."""
        table = self.table
        indices = [column.index for column in self.columns.used]
        parts = [self._rows(cells) for cells in table.cells(indices, counted=True)]
        if not parts:
            return pl.DataFrame(schema=SCHEMA)
        rows = pl.concat(parts)
        self.warnings += table.conclude(len(rows)) + self.timeline.zone_warnings()
        for name in ("message", "severity", "code"):
            table.require_legible(rows[name].drop_nulls().unique())
        entries = self._entries(rows.with_columns(category=self._categories(rows)))
        self.spans = entries.select(SPAN).drop_nulls()
        verdicts = stops_among(entries, table, self.columns, self._power)
        self.how = verdicts.how
        entries = entries.with_columns(is_stop=verdicts.is_stop)
        if self.columns.is_of_states:
            state = pl.coalesce("message", "severity", "category_label")
            entries = entries.with_columns(message=state)
        entries = entries.select(OTHERS_SCHEMA.names()).cast(OTHERS_SCHEMA)
        is_ended_stop = pl.col("is_stop") & pl.col("end_time").is_not_null()
        stops = entries.filter("is_stop")
        events = entries.filter(is_ended_stop).drop("is_stop")
        self.others = entries.filter(~is_ended_stop)

        clauses = [f"{len(events):,} entries mark records as not normal, {verdicts.how}"]
        if len(entries) > len(stops):
            clauses.append(f"{len(entries) - len(stops):,} are no stops, and do not")
        if len(stops) > len(events):
            clauses.append(f"{len(stops) - len(events):,} have no end yet, and do not")
        self.warnings += table.notes
        self.warnings.append(f"{table.label} was read as a status log. {'; '.join(clauses)}.")
        return events

    def _categories(self, rows: pl.DataFrame) -> pl.Series:
        """Each row's IEC category. Labels that name none are noted."""
        table = self.table
        column = self.columns.category
        labels = rows["category_label"]
        if column is None:
            return labels
        categories = categories_in(labels, column)
        unknown = labels.filter(categories.is_null()).drop_nulls()
        unknown = unknown.filter(~unknown.str.to_lowercase().is_in(table.words.words["missing"]))
        if len(unknown):
            named = listed(map(repr, unknown.unique(maintain_order=True)), most=LABELS_NAMED)
            table.notes.append(
                f"{table.label}: {column.heading!r} has {named}, which IEC 61400-26 does not "
                f"name, so {len(unknown):,} of its rows have no category. To give them one, "
                "write the standard's name, such as Forced outage."
            )
        return categories

    def _entries(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Each entry with its end, which in a log of states or of edges is a later row's time."""
        if self.columns.end or self.columns.duration:
            return rows
        is_newest_first = rows["start_time"][0] > rows["start_time"][-1] if len(rows) else False
        rows = (rows.reverse() if is_newest_first else rows).sort(START, maintain_order=True)
        if self.columns.edge:
            is_raised = pl.col("edge").str.to_lowercase().is_in(self.table.words.words["raised"])
            cleared_at = pl.when(~is_raised).then(START).backward_fill().over("turbine", "message")
            raised = rows.with_columns(end_time=cleared_at).filter(is_raised)
            return raised.unique(
                ["turbine", "message", "end_time"], keep="first", maintain_order=True
            )
        state = pl.struct("severity", "message", "category_label")
        changes = rows.filter(state.ne_missing(state.shift()).over("turbine"))
        return changes.with_columns(end_time=START.shift(-1).over("turbine"))

    def _rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The rows that have a turbine, a start, and an end that is later or still open."""
        table = self.table
        columns = self.columns
        start = self.timeline.read(cells)["time"]
        end, is_open = self._ends(cells, start)
        if columns.turbine:
            turbine = table.names(cells, columns.turbine)
        else:
            years = start.dt.year().drop_nulls().unique()
            name = table.preamble.turbine or name_from(table.sheet.origin.names, years)
            turbine = pl.repeat(name, len(cells), eager=True)
        rows = pl.DataFrame(
            {
                "turbine": turbine,
                "start_time": start,
                "end_time": end,
                "severity": _text(cells, columns.severity),
                "message": _text(cells, columns.message),
                "edge": _text(cells, columns.edge),
                "code": _text(cells, columns.code).replace("", None),
                "category_label": _text(cells, columns.category).replace("", None),
            }
        )
        is_span = (end >= start).fill_null(False) | (is_open & start.is_not_null())
        is_whole = is_span & turbine.is_not_null()
        for line, row in table.rows_of(cells.filter(~is_whole)):
            if not table.is_aside(line, row):
                cause = "no turbine, start and later end"
                table.break_rows(cause, [line], row[columns.start[0].index])
        return rows.filter(is_whole)

    def _ends(self, cells: pl.DataFrame, start: pl.Series) -> tuple[pl.Series, pl.Series]:
        """Each row's end, and whether its cell is blank."""
        if self.columns.end:
            dates, *clock = (cells[column.key] for column in self.columns.end)
            written = stamps.joined(dates, clock[0]) if clock else dates
            end = self.timeline.placed(written)["later"]  # in the repeated hour, the longer reading
        else:
            written = _text(cells, self.columns.duration)
            end = start + self._milliseconds(written).cast(pl.Duration("ms"))
        return end, ~written.cast(pl.String).str.contains(r"\d").fill_null(False)

    def _milliseconds(self, written: pl.Series) -> pl.Series:
        """Durations, from `1:30:00` or from a number with a unit in its heading."""
        pieces = written.str.extract_groups(CLOCK_DURATION).struct.unnest().cast(pl.Int64)
        hours = 24 * pieces["days"].fill_null(0) + pieces["hours"]
        seconds = (3600 * hours + 60 * pieces["minutes"] + pieces["seconds"].fill_null(0)).cast(
            pl.Float64
        )
        number = written.str.replace(",", ".").cast(pl.Float64, strict=False)
        column = self.columns.duration
        if column and number.count():
            factors = (
                size for unit, size in SECONDS_BY_UNIT.items() if unit.search(column.heading)
            )
            factor = next(factors, None)
            if not factor:
                raise self.table.cures.ask(
                    f"{self.table.label}: {column.heading!r} states no unit.",
                    "Add (s), (min) or (h) to its heading, or export the end times.",
                    [],
                )
            seconds = seconds.fill_null(number * factor)
        return (1000 * seconds).round().cast(pl.Int64, strict=False)


def _text(cells: pl.DataFrame, column: Column | None) -> pl.Series:
    """A column's cells without a workbook's `.0`, or nulls where the log lacks it."""
    if column is None:
        return pl.repeat(None, len(cells), dtype=pl.String, eager=True)
    text = cells[column.key].cast(pl.String).str.strip_chars()
    return text.str.replace(r"^(\d+)\.0$", "${1}")
