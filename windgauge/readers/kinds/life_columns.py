"""A turbine list's columns of dates and former names: finding them, and reading their cells."""

import polars as pl

from windgauge.data.columns import LIFE
from windgauge.data.errors import InputError
from windgauge.readers.headings.column import TOLD, Column
from windgauge.readers.headings.lives import life_heading
from windgauge.readers.headings.vocabulary import USUAL, tokens
from windgauge.readers.tabular.lists import Listing
from windgauge.readers.tabular.table import Table
from windgauge.readers.time import clock
from windgauge.readers.time.days import NO_DATE, Day, parse_days

DATES = ("commissioned", "decommissioned")
ABBREVIATIONS = (["cod"], ["ibn"], ["baja"])  # which mean other things too


def with_life_columns(table: Table) -> list[Column]:
    """The table's recognised columns, among which those of a life have that meaning."""
    told = [column for column in table.recognised if column.rank == TOLD]
    settled = {column.name for column in told}
    settled |= {name for name, heading in table.options.columns.items() if not heading}
    lives = []
    for index, heading in enumerate(table.header.headings):
        name = life_heading(heading, table.words)
        if name and all(index != column.index for column in told):
            is_used = name not in settled and (name not in DATES or _may_hold_dates(table, index))
            lives.append(Column(index, heading, name if is_used else "", USUAL, pattern=heading))
    lives.sort(key=lambda column: column.heading.casefold() != column.name)
    taken = {column.index for column in lives}
    others = [column for column in table.recognised if column.index not in taken]
    return [*others, *(column for column in lives if column.name)]


def _may_hold_dates(table: Table, index: int) -> bool:
    """Not if it answers yes or no, or is headed by an abbreviation and shows no date."""
    cells = _filled(table, table.probe.text(index)).drop_nulls()
    if cells.is_empty():
        return True
    if tokens(table.header.headings[index]) in ABBREVIATIONS:
        return any(day for order in ("dmy", "mdy") for day in parse_days(cells, order))
    answers = table.words.words["yes"] | table.words.words["no"] | {"1"}
    return not cells.str.to_lowercase().is_in(answers).all()


def _filled(table: Table, cells: pl.Series, *, of_dates: bool = True) -> pl.Series:
    """With null for whatever stands for no value."""
    blanks = [
        cell
        for cell in cells.drop_nulls().unique()
        if cell.casefold() in table.words.words["missing"] or (of_dates and NO_DATE.search(cell))
    ]
    return cells.replace(blanks, None) if blanks else cells


def former_names(listing: Listing) -> pl.Series:
    """As the list spells them."""
    return _filled(listing.table, listing.texts["former_name"], of_dates=False)


def life_dates(listing: Listing) -> tuple[list[Day | None], list[Day | None]]:
    """Each row's commissioning and decommissioning. Refuses a cell that is no date."""
    table = listing.table
    table.take_date_order_as_hint()
    written = {name: _filled(table, listing.texts[name]) for name in DATES}
    order = clock.date_order(
        [pl.concat(written.values())],
        label=table.label,
        cures=table.cures,
        given=table.options.date_order,
        hint=table.hints.date_order,
    )
    days = {name: parse_days(cells, order) for name, cells in written.items()}
    for column in listing.columns:
        if column.name not in DATES:
            continue
        rows = zip(listing.lines, written[column.name], days[column.name], strict=True)
        for line, cell, day in rows:
            if cell and not day:
                raise InputError(
                    f"{table.label}, line {line}: {cell!r} in {column.heading!r} is no date, or "
                    "is not in the order of the other dates. "
                    "Write it as 2016-04-15, 2016-04 or 2016, or leave it blank. If the column "
                    "holds something else, give it another heading."
                )
    return days["commissioned"], days["decommissioned"]


def has_life(columns: list[Column]) -> bool:
    """Whether any of these columns is one of a life."""
    return any(column.name in LIFE for column in columns)
