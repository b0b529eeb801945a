"""A grid of cells, whatever file it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import polars as pl

from windgauge.readers.formats import limits

CHUNK_CELLS = 4_000_000
Cells = list[list[str]]


@dataclass(frozen=True)
class Chunk:
    """The column `line`, and the asked columns under their numbers."""

    cells: pl.DataFrame
    misfits: list[tuple[int, list[str]]] = field(default_factory=list)  # too few or many fields


@dataclass(frozen=True)
class Origin:
    label: str  # for messages: export.zip/March.csv
    names: tuple[str, ...]  # sheet, file and folder, nearest first: any may name the turbine

    def within(self, label: str, *names: str) -> "Origin":
        return Origin(f"{self.label}/{label}", (*names, *self.names))


class Sheet(Protocol):
    origin: Origin
    head: Cells
    encoding: str | None
    separator: str | None

    def line_of(self, row: int) -> int:
        """Where that row of `head` stands in the file, counted from 1."""

    def chunks(self, first_row: int, width: int, columns: Sequence[int]) -> Iterator[Chunk]: ...


class FrameSheet:
    """A worksheet or, with `headed`, a table whose column names are its first row."""

    encoding: str | None = None
    separator: str | None = None

    def __init__(self, origin: Origin, frame: pl.LazyFrame, *, headed: bool) -> None:
        schema = frame.collect_schema()
        limits.require_within(len(schema), limits.COLUMNS, label=origin.label, what="columns")
        self.origin, self._frame, self._headed = origin, frame, headed
        self._names = schema.names()
        rows = frame.head(20 if headed else limits.HEAD_ROWS).collect().rows()
        self.head = [self._names] * headed
        self.head += [["" if cell is None else str(cell).strip() for cell in row] for row in rows]

    def line_of(self, row: int) -> int:
        return row + 1

    def chunks(self, first_row: int, width: int, columns: Sequence[int]) -> Iterator[Chunk]:
        asked = self._frame.select(pl.nth(index).alias(str(index)) for index in columns)
        first, size = first_row - self._headed, max(CHUNK_CELLS // len(columns), 500)
        while len(cells := asked.slice(first, size).collect()):
            yield Chunk(cells.with_row_index("line", first + self._headed + 1))
            first += size
