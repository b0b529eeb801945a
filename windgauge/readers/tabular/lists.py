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
    """The first table that `fits`: its facts, and each column that might name its rows.

    `section` is the part of names.toml that knows its headings. `facts` are the canonical
    columns to return, null where the table lacks one. `fits` is given a table's canonical names,
    and `needs` says the same in words, for the refusal.
    """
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
    fact_columns = [column for column in map(table.first, facts) if column]
    name_columns = [column for column in table.recognised if column.name == "turbine"]
    table.settle_decimals(fact_columns)
    cells = pl.concat(
        table.cells([column.index for column in (*fact_columns, *name_columns)], counted=True)
    )
    kept = [not table.is_aside(line, row) or not fact_columns for line, row in table.rows_of(cells)]
    cells = cells.filter(kept)
    values = {}
    for column in fact_columns:
        told = table.options.units.get(column.name) or table.written_unit(column) or ""
        unit = units.unit_of(column.name, told) or column.unit
        as_written = table.numbers(cells, column)
        values[column.name] = unit.convert(as_written) if unit else as_written
    faults = table.conclude(len(cells))
    if faults:
        raise InputError(f"{faults[0]} Correct it: this table must be whole.")
    blank = pl.Series([None] * len(cells), dtype=pl.Float64)
    frame = pl.DataFrame({name: values.get(name, blank) for name in facts})
    return frame, [table.names(cells, column) for column in name_columns]
