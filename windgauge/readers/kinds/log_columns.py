"""Whether a table is a status log, and which of its columns say what."""

from dataclasses import dataclass, replace

from windgauge.data.columns import MEASURES
from windgauge.readers.headings.column import TOLD, Column
from windgauge.readers.headings.composition import ideas_in
from windgauge.readers.headings.vocabulary import WEAK, tokens
from windgauge.readers.kinds.log_codes import categories_in, category_column, code_column, column_at
from windgauge.readers.tabular.table import Table
from windgauge.readers.time.time_columns import (
    has_time_of_day,
    holds_clock_times,
    holds_dates,
    time_columns,
)
from windgauge.readers.values import states

MOST_STATE_LOG_COLUMNS = 20
OWN_HEADINGS = ("stop_reason", "code", "category")  # the last ones of the frame that is read


@dataclass(frozen=True)
class LogColumns:
    """A log's columns. With no `end`, `duration` or `edge`, a state lasts until the next row."""

    start: list[Column]  # one of stamps, or a date and a time of day
    end: list[Column]
    duration: Column | None
    edge: Column | None  # says whether a row raises an alarm, or clears it
    turbine: Column | None
    severity: Column | None  # such as Stop and Warning, or a state
    message: Column | None
    code: Column | None  # it may be the severity's or the message's column too
    category: Column | None  # of IEC 61400-26; it may be one of those too
    is_own_frame: bool = False  # the stops that `api.read` gave

    @property
    def is_of_states(self) -> bool:
        return not (self.end or self.duration or self.edge)

    @property
    def used(self) -> list[Column]:
        others = (self.duration, self.edge, self.turbine, self.severity, self.message)
        return [*self.start, *self.end, *filter(None, (*others, self.code, self.category))]


def log_columns(table: Table) -> LogColumns | None:
    """None if the table is no log."""
    start = _edge_columns(table, "start") or time_columns(table)
    end = _edge_columns(table, "end")
    if not start or start == end:
        return None
    if end and tuple(table.header.headings[-len(OWN_HEADINGS) :]) == OWN_HEADINGS:
        return _of_own_frame(table, start, end)
    labels = [column for column in table.recognised if column.name in ("severity", "state")]
    edge = next((column for column in labels if _holds_edges(table, column)), None)
    category = category_column(table)
    severity = _severity(table, [column for column in labels if column != edge], category)
    turbine = _turbine(table)
    code = code_column(table, {column.index for column in (turbine, edge, category) if column})
    message = _message(table) or table.first("code")
    columns = LogColumns(start, end, None, None, turbine, severity, message, code, category)
    # Interval data have a start and an end too, but also measurements.
    has_measurements = bool(table.names_found & {"wind_speed_ms", "temperature_c"})
    if end:
        return None if has_measurements and not (message or severity) else columns
    # Categories beside signals are a column of an export, which joins the records that have power.
    is_of_categories = category is not None and not table.names_found & {*MEASURES}
    is_narrow = len(table.header.headings) <= MOST_STATE_LOG_COLUMNS
    if (
        not (message or severity or is_of_categories)
        or not is_narrow
        or (has_measurements and not _is_filled(table, message))
    ):
        return None
    duration = table.first("duration")
    edge = edge if message and not duration else None
    return replace(columns, duration=duration, edge=edge)


def _of_own_frame(table: Table, start: list[Column], end: list[Column]) -> LogColumns:
    """Its columns go by their headings, since any of them may be empty."""
    message, code, category = (
        column_at(table, table.header.headings.index(heading), name)
        for heading, name in zip(OWN_HEADINGS, ("message", "code", "category"), strict=True)
    )
    turbine = _turbine(table)
    return LogColumns(
        start, end, None, None, turbine, None, message, code, category, is_own_frame=True
    )


def _is_filled(table: Table, column: Column | None) -> bool:
    """A log has words in most rows, where a table of measurements has a remark in a few."""
    return (
        column is not None and table.probe.text(column.index).count() > len(table.probe.cells) / 2
    )


def _edge_columns(table: Table, name: str) -> list[Column]:
    """The column of start or end dates, and that of their times of day if those stand apart."""
    columns = [column for column in table.recognised if column.name == name]
    clocks = [column for column in columns if holds_clock_times(table, column.index)]
    dates = [
        column
        for column in columns
        if column not in clocks and (not column.by_parts or holds_dates(table, column.index))
    ]
    if not dates:
        return []
    if clocks and not has_time_of_day(table, dates[0].index):
        return [replace(dates[0], name="date"), replace(clocks[0], name="time")]
    return dates[:1]


def _turbine(table: Table) -> Column | None:
    """A vague heading such as ID or Name counts only if its values recur."""
    for column in table.recognised:
        if column.name == "turbine":
            cells = table.sample_of(column.index)
            is_row_number = cells.n_unique() == len(cells) > 10
            if column.rank < WEAK or not is_row_number:
                return column
    return None


def _labels(table: Table, column: Column) -> list[str]:
    return table.probe.text(column.index).drop_nulls().unique().to_list()


def _holds_edges(table: Table, column: Column) -> bool:
    labels = {label.casefold() for label in _labels(table, column)}
    raised, cleared = table.words.words["raised"], table.words.words["cleared"]
    return bool(labels & raised and labels & cleared) and labels <= raised | cleared


def _severity(table: Table, columns: list[Column], category: Column | None) -> Column | None:
    """The first whose words are understood. A main code is preferred to a sub-code.

    The IEC categories give way to a column of which every word is understood.
    """

    def verdicts(column: Column) -> list[bool | None]:
        return [states.says_stopped(label, table.words) for label in _labels(table, column)]

    def holds_categories(column: Column) -> bool:
        if category is None or column.index != category.index:
            return False
        return bool(categories_in(table.probe.text(column.index), category).count())

    def preference(column: Column) -> tuple[bool, bool, bool]:
        is_understood = any(verdict is not None for verdict in verdicts(column))
        is_understood = is_understood or is_switch(table, column) or holds_categories(column)
        return column.rank != TOLD, not is_understood, "main" not in tokens(column.heading)

    first = min(columns, key=preference, default=None)
    if not first or first.rank == TOLD or not holds_categories(first):
        return first
    others = (column for column in columns if column != first)
    telling = (other for other in others if set(verdicts(other)) in ({True}, {True, False}))
    return next(telling, first)


def is_switch(table: Table, column: Column) -> bool:
    """Whether it is headed like "Stop", and holds yes and no."""
    answers = table.words.words["yes"] | table.words.words["no"] | {"0", "1"}
    labels = {label.casefold() for label in _labels(table, column)}
    ideas = ideas_in(column.heading)
    return "stop" in ideas and not ideas & {"category", "id"} and labels <= answers - {"ok"}


def _message(table: Table) -> Column | None:
    """Words are preferred to a code."""
    columns = [column for column in table.recognised if column.name == "message"]
    return min(
        columns,
        key=lambda column: (column.rank != TOLD, not table.probe.is_text(column.index)),
        default=None,
    )
