"""A table's times: which columns give them, and in what form and zone."""

from collections.abc import Sequence

import polars as pl

from windgauge.data.errors import InputError
from windgauge.readers.headings.mapping import TOLD, Column
from windgauge.readers.headings.vocabulary import WEAK
from windgauge.readers.interpretation import Interpretation
from windgauge.readers.tabular.table import Table
from windgauge.readers.time import clock, stamps
from windgauge.readers.time.zones import zone_named

PIECES = ("year", "month", "day", "hour", "minute")


def time_columns(table: Table) -> list[Column]:
    """One with whole stamps, a date and a clock time, or a column per piece. Or none."""
    times = [column for column in table.recognised if column.name == "time"]
    dated = [column for column in times if _holds_dates(table, column.index)]
    # A time in UTC cannot be ambiguous, so it beats a local one beside it.
    if best := sorted(dated, key=lambda c: (c.rank != TOLD, c.zone != "UTC")):
        return best[:1]
    date, pieces = table.first("date"), [table.first(name) for name in PIECES]
    if date:
        return [date, *times[:1]] if times else [date, *filter(None, pieces[3:])]
    if all(pieces[:4]):
        return [piece for piece in pieces if piece]
    if edge := table.first("start") or table.first("end"):
        return [edge]
    known = {column.index for column in table.recognised}
    for index, heading in enumerate(table.header.headings[:3]):
        if index not in known and _holds_dates(table, index, counted=False):
            return [Column(index, heading, "time", WEAK, pattern=heading)]
    return times[:1]


def _holds_dates(table: Table, index: int, *, counted: bool = True) -> bool:
    """`counted` allows serials and epochs, which any column of numbers might resemble."""
    cells = table.sample_of(index).head(40)
    if not counted:
        cells = cells.set(cells.str.contains(r"^[\d.,]+$") & ~cells.str.contains(r"\..*\."), None)
    read = max(stamps.parse_stamps(cells, order)["clock"].count() for order in ("dmy", "mdy"))
    return read > len(cells) / 2


class Timeline:
    def __init__(self, table: Table, columns: Sequence[Column], also: Column | None = None) -> None:
        """`also` is a further column of times in the same form."""
        self.table, self.columns = table, columns
        self.indices = [column.index for column in columns]
        parts = table.cells([*self.indices, *([also.index] if also else [])])
        self.order = clock.date_order(
            (
                pl.concat([self.cells_of(p), p[also.key]]) if also else self.cells_of(p)
                for p in parts
            ),
            label=table.label,
            given=table.options.date_order,
        )
        self.warnings: list[str] = []
        self.stated_zone = self._stated_zone()
        self.zone = table.options.timezone or self.stated_zone or "UTC"
        self.has_local_times = False
        self.example = ""

    def _stated_zone(self) -> str | None:
        table, given = self.table, self.table.options.timezone
        stated = next(filter(None, (c.zone for c in self.columns)), table.preamble.zone)
        if stated and not zone_named(stated) and not given:
            raise InputError(
                f"{table.label} gives its time zone as {stated!r}, which could mean several. Give "
                "--timezone, such as Europe/Berlin or UTC+1 (timezone in site.toml)."
            )
        if (zone := stated and zone_named(stated)) and given and zone != given:
            self.warnings.append(
                f"{table.label} says its times are {zone}; read as {given}, as told."
            )
        return zone or None

    def cells_of(self, cells: pl.DataFrame) -> pl.Series:
        first, *rest = (cells[column.key] for column in self.columns)
        if not rest:
            return first
        if self.columns[1].name == "time":
            return stamps.joined(first, rest[0])
        whole = [s.cast(pl.String).str.strip_chars().str.strip_suffix(".0") for s in (first, *rest)]
        if self.columns[0].name == "year":
            whole[:3] = [whole[0] + "-" + whole[1] + "-" + whole[2]]
        return stamps.joined(whole[0], whole[1] + ":" + (whole[2] if whole[2:] else "00"))

    def read(self, cells: pl.DataFrame) -> pl.DataFrame:
        return self.placed(self.cells_of(cells))

    def placed(self, written: pl.Series) -> pl.DataFrame:
        """`cell`, `clock`, and the `time` and `later` of `clock.in_utc`."""
        read = stamps.parse_stamps(written, self.order or "dmy").with_columns(cell=written)
        good = read.drop_nulls("clock")
        self.has_local_times |= not good["is_utc"].all()
        self.example = self.example or (str(good["cell"][0]) if len(good) else "")
        if len(bad := read.filter(pl.col("clock").is_null())["cell"].drop_nulls()) and self.order:
            other = stamps.parse_stamps(bad, "mdy" if self.order == "dmy" else "dmy")["clock"]
            if other.count():
                raise clock.order_refusal(
                    self.table.label, bad.filter(other.is_not_null())[0], self.order
                )
        return clock.in_utc(read, self.zone)

    def interpretation(self) -> Interpretation:
        """How the times that have been read so far were placed."""
        return Interpretation(
            headings=self.table.header.signature,
            zone=self.zone if self.has_local_times else None,
            stated_zone=self.stated_zone,
        )

    @property
    def is_assumed_utc(self) -> bool:
        return self.has_local_times and not (self.table.options.timezone or self.stated_zone)

    def zone_warnings(self) -> list[str]:
        assumed = (
            "the times have no zone, and were read as UTC. If they are local, give --timezone."
        )
        return self.warnings + [f"{self.table.label}: {assumed}"] * self.is_assumed_utc
