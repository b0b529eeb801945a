"""Small tables with a row per thing, such as a turbine list, through the shared reader."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from windgauge.data.errors import InputError
from windgauge.readers.formats import limits
from windgauge.readers.formats.containers import refusing_damage
from windgauge.readers.headings.column import Column
from windgauge.readers.headings.vocabulary import vocabulary
from windgauge.readers.options import ReadingOptions
from windgauge.readers.tabular.opening import tables_in
from windgauge.readers.tabular.table import Table
from windgauge.readers.values import units
from windgauge.readers.values.units import Unit

MOST_ROWS = 20_000


@dataclass(frozen=True)
class Listing:
    """A list as it was read: its facts, and each column that might name its rows."""

    table: Table
    columns: list[Column]
    facts: pl.DataFrame
    names: list[pl.Series]
    units: dict[str, Unit]  # of the facts whose unit was told or stated
    texts: pl.DataFrame
    lines: list[int]

    def columns_with_units(self) -> list[Column]:
        return [replace(column, unit=self.units.get(column.name)) for column in self.columns]


def read_list(
    path: Path,
    options: ReadingOptions,
    *,
    section: str,
    facts: Sequence[str],
    fits: Callable[[Table], bool],
    lack: Callable[[Table], InputError],
    texts: Sequence[str] = (),
) -> Listing:
    """The first table that `fits`. If none does, `lack` refuses the first.

    `section` is the part of names.toml that knows its headings. `facts` are the canonical
    columns to return, null where the table lacks one. `fits` may give columns the meaning that
    their values show. `texts` are further canonical columns, which are not read as numbers.
    """
    refusals = []
    with refusing_damage(path.name):
        for table in tables_in(path, options, vocabulary(section)):
            if not table.sample:
                continue
            if fits(table):
                return _read(table, facts, texts)
            refusals.append(lack(table))
    raise refusals[0] if refusals else InputError(f"{path.name} holds no rows. Export it again.")


def _read(table: Table, facts: Sequence[str], texts: Sequence[str]) -> Listing:
    fact_columns = [column for column in map(table.first, facts) if column]
    name_columns = [column for column in table.recognised if column.name == "turbine"]
    table.settle_decimals(fact_columns)
    text_columns = [column for column in map(table.first, texts) if column]
    columns = [*name_columns, *fact_columns, *text_columns]
    parts = []
    for cells in table.cells([column.index for column in columns], counted=True):
        parts.append(cells)
        limits.require_within(
            sum(map(len, parts)), MOST_ROWS, label=table.label, what="rows in a list"
        )
    if not parts:
        raise InputError(f"{table.label} holds no rows. Export it again.")
    cells = pl.concat(parts)
    has_facts = any(table.probe.text(column.index).count() for column in fact_columns)
    kept = [
        _is_entry(table, line, row, name_columns, text_columns, has_facts=has_facts)
        for line, row in table.rows_of(cells)
    ]
    cells = cells.filter(kept)
    values = {}
    known_units = {}
    for column in fact_columns:
        told = table.options.units.get(column.name) or table.written_unit(column) or ""
        unit = units.unit_of(column.name, told) or column.unit
        as_written = table.numbers(cells, column)
        values[column.name] = unit.convert(as_written) if unit else as_written
        if unit:
            known_units[column.name] = unit
    faults = table.conclude(len(cells))
    if faults:
        raise InputError(f"{faults[0]} Correct it: this table must be whole.")
    blank = pl.Series([None] * len(cells), dtype=pl.Float64)
    frame = pl.DataFrame({name: values.get(name, blank) for name in facts})
    names = [table.names(cells, column) for column in name_columns]
    written = {column.name: table.names(cells, column) for column in text_columns}
    words = pl.DataFrame({name: written.get(name, blank) for name in texts}).cast(pl.String)
    return Listing(table, columns, frame, names, known_units, words, cells["line"].to_list())


def _is_entry(
    table: Table,
    line: int,
    row: dict[int, str],
    name_columns: list[Column],
    text_columns: list[Column],
    *,
    has_facts: bool,
) -> bool:
    """A row of words alone is a note in a list of numbers, unless it fills a column of text."""
    filled = [column for column in text_columns if row[column.index]]
    if filled and any(row[column.index] == column.heading for column in name_columns):
        return False
    if filled and not row[0].startswith(("#", "//")):
        return True
    return not table.is_aside(line, row) or not has_facts
