"""A table's times: which columns give them, and in what form and zone."""

from collections.abc import Iterator, Sequence

import polars as pl

from windgauge.data.errors import InputError
from windgauge.readers.headings.mapping import TOLD, Column
from windgauge.readers.headings.vocabulary import WEAK
from windgauge.readers.interpretation import Interpretation
from windgauge.readers.tabular.table import Table
from windgauge.readers.time import clock, stamps
from windgauge.readers.time.zones import zone_named

DATE_PIECES = ("year", "month", "day")
LEADING_COLUMNS = 3  # an unknown heading is taken for the time only among these
SAMPLE_CELLS = 40


def time_columns(table: Table) -> list[Column]:
    """The columns that give the time: whole stamps, a date and a clock time, pieces, or none."""
    times = [column for column in table.recognised if column.name == "time"]
    dated = [column for column in times if _holds_dates(table, column.index)]
    # A time in UTC cannot be ambiguous, so it beats a local one beside it.
    if dated:
        return [min(dated, key=lambda column: (column.rank != TOLD, column.zone != "UTC"))]
    date = table.first("date")
    hour = table.first("hour")
    clock_pieces = [column for column in (hour, table.first("minute")) if column]
    if date:
        return [date, times[0]] if times else [date, *clock_pieces]
    date_pieces = [column for column in map(table.first, DATE_PIECES) if column]
    if hour and len(date_pieces) == len(DATE_PIECES):
        return [*date_pieces, *clock_pieces]
    edge = table.first("start") or table.first("end")
    if edge:
        return [edge]
    known = {column.index for column in table.recognised}
    for index, heading in enumerate(table.header.headings[:LEADING_COLUMNS]):
        if index not in known and _holds_dates(table, index, allow_numbers=False):
            return [Column(index, heading, "time", WEAK, pattern=heading)]
    return times[:1]


def _holds_dates(table: Table, index: int, *, allow_numbers: bool = True) -> bool:
    """Whether most of its cells are dates. Any number might pass for a serial or a Unix time."""
    cells = table.sample_of(index).head(SAMPLE_CELLS)
    if not allow_numbers:
        cells = cells.set(cells.str.contains(r"^[\d.,]+$") & ~cells.str.contains(r"\..*\."), None)
    readable = max(stamps.parse_stamps(cells, order)["clock"].count() for order in ("dmy", "mdy"))
    return readable > len(cells) / 2


class Timeline:
    """Turns a table's time columns into UTC. Creating it settles the date order and the zone."""

    def __init__(self, table: Table, columns: Sequence[Column], also: Column | None = None) -> None:
        """`also` is a further column of times in the same form."""
        self.table = table
        self.columns = columns
        self.indices = [column.index for column in columns]
        self.order = clock.date_order(
            self._written_times(also), label=table.label, given=table.options.date_order
        )
        self.warnings: list[str] = []
        self.stated_zone = self._stated_zone()
        self.zone = table.options.timezone or self.stated_zone or "UTC"
        self.has_local_times = False
        self.example = ""

    def _written_times(self, also: Column | None) -> Iterator[pl.Series]:
        """The times as the file spells them, chunk by chunk."""
        indices = [*self.indices, also.index] if also else self.indices
        for cells in self.table.cells(indices):
            written = self.cells_of(cells)
            yield pl.concat([written, cells[also.key]]) if also else written

    def _stated_zone(self) -> str | None:
        """The zone that a heading or a comment gives."""
        table = self.table
        given = table.options.timezone
        in_headings = (column.zone for column in self.columns if column.zone)
        stated = next(in_headings, table.preamble.zone)
        if stated and not zone_named(stated) and not given:
            raise InputError(
                f"{table.label} gives its time zone as {stated!r}, which could mean several. Give "
                "--timezone, such as Europe/Berlin or UTC+1 (timezone in site.toml)."
            )
        zone = zone_named(stated) if stated else None
        if zone and given and zone != given:
            self.warnings.append(
                f"{table.label} says its times are {zone}; read as {given}, as told."
            )
        return zone or None

    def cells_of(self, cells: pl.DataFrame) -> pl.Series:
        """Each row's time as one cell, joined from its columns if there are several."""
        first, *rest = (cells[column.key] for column in self.columns)
        if not rest:
            return first
        if self.columns[1].name == "time":
            return stamps.joined(first, rest[0])
        pieces = {
            column.name: cells[column.key].cast(pl.String).str.strip_chars().str.strip_suffix(".0")
            for column in self.columns
        }
        if "year" in pieces:
            date = pieces["year"] + "-" + pieces["month"] + "-" + pieces["day"]
        else:
            date = pieces["date"]
        hour, *minutes = (pieces[name] for name in ("hour", "minute") if name in pieces)
        return stamps.joined(date, hour + ":" + (minutes[0] if minutes else "00"))

    def read(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Each row's time, as `placed` gives it."""
        return self.placed(self.cells_of(cells))

    def placed(self, written: pl.Series) -> pl.DataFrame:
        """`cell`, `clock`, and the `time` and `later` of `clock.in_utc`."""
        parsed = stamps.parse_stamps(written, self.order or "dmy").with_columns(cell=written)
        readable = parsed.drop_nulls("clock")
        self.has_local_times |= not readable["is_utc"].all()
        self.example = self.example or (str(readable["cell"][0]) if len(readable) else "")
        unreadable = parsed.filter(pl.col("clock").is_null())["cell"].drop_nulls()
        if len(unreadable) and self.order:
            other_order = "mdy" if self.order == "dmy" else "dmy"
            is_readable = stamps.parse_stamps(unreadable, other_order)["clock"].is_not_null()
            if is_readable.any():
                cell = unreadable.filter(is_readable)[0]
                raise clock.order_refusal(self.table.label, cell, self.order)
        return clock.in_utc(parsed, self.zone)

    def interpretation(self) -> Interpretation:
        """How the times that have been read so far were placed."""
        return Interpretation(
            headings=self.table.header.signature,
            zone=self.zone if self.has_local_times else None,
            stated_zone=self.stated_zone,
        )

    @property
    def is_assumed_utc(self) -> bool:
        """Whether some times had no zone, and neither the file nor the user gave one."""
        return self.has_local_times and not (self.table.options.timezone or self.stated_zone)

    def zone_warnings(self) -> list[str]:
        """Warnings that the zone was overruled or assumed."""
        warnings = list(self.warnings)
        if self.is_assumed_utc:
            warnings.append(
                f"{self.table.label}: the times have no zone, and were read as UTC. If they are "
                "local, give --timezone."
            )
        return warnings
