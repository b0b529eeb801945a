"""Small tables with a row per thing, such as a turbine list, through the shared reader."""

from collections.abc import Callable, Sequence
from pathlib import Path

import polars as pl

from windgauge.data.errors import InputError, listed
from windgauge.readers.formats.containers import refusing_damage
from windgauge.readers.headings.vocabulary import vocabulary
from windgauge.readers.options import ReadingOptions
from windgauge.readers.tabular.table import Table, tables_in
from windgauge.readers.values import units


def read_list(
    path: Path,
    options: ReadingOptions,
    *,
    section: str,
    facts: Sequence[str],
    fits: Callable[[set[str]], bool],
    needs: str,
) -> tuple[pl.DataFrame, list[pl.Series]]:
    """The first table that `fits`: its facts, and each column that might name its rows."""
    headings: list[str] = []
    with refusing_damage(path.name):
        for table in tables_in(path, options, vocabulary(section)):
            if fits({column.name for column in table.recognised}) and table.sample:
                return _read(table, facts)
            headings += filter(None, table.header.headings)
    raise InputError(
        f"{path.name} needs {needs}, but has {listed(headings) or 'no headings'}. Rename its "
        "headings, or name them with --column."
    )


def _read(table: Table, facts: Sequence[str]) -> tuple[pl.DataFrame, list[pl.Series]]:
    found = [column for name in facts if (column := table.first(name))]
    naming = [column for column in table.recognised if column.name == "turbine"]
    table.settle_decimals(found)
    cells = pl.concat(table.cells([column.index for column in (*found, *naming)], counted=True))
    kept = [not table.is_aside(line, row) or not found for line, row in table.rows_of(cells)]
    cells, values = cells.filter(kept), {}
    for column in found:
        told = table.options.units.get(column.name) or table.written_unit(column) or ""
        unit, read = units.unit_of(column.name, told) or column.unit, table.numbers(cells, column)
        values[column.name] = unit.convert(read) if unit else read
    if faults := table.conclude(len(cells)):
        raise InputError(f"{faults[0]} Correct it: this table must be whole.")
    blank = pl.Series([None] * len(cells), dtype=pl.Float64)
    frame = pl.DataFrame({name: values.get(name, blank) for name in facts})
    return frame, [table.names(cells, column) for column in naming]
