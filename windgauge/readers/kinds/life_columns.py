"""A turbine list's columns of dates and former names: finding them, and reading their cells."""

from dataclasses import dataclass

import polars as pl

from windgauge.data.columns import LIFE
from windgauge.data.errors import InputError, listed
from windgauge.readers.headings.column import TOLD, Column
from windgauge.readers.headings.lives import life_heading
from windgauge.readers.headings.vocabulary import USUAL, tokens
from windgauge.readers.tabular.lists import Listing
from windgauge.readers.tabular.table import Table
from windgauge.readers.time import clock
from windgauge.readers.time.days import NO_DATE, Day, parse_days

DATES = ("commissioned", "decommissioned")
ABBREVIATIONS = (["cod"], ["ibn"], ["baja"])  # which mean other things too
ORDERS = ("dmy", "mdy", "ymd")
CELLS_SHOWN = 3
AS_DATES = "Write dates as 2016-04-15, 2016-04 or 2016"


@dataclass(frozen=True)
class LifeDates:
    """Each row's dates by column, the rows of which a cell was left out, and why it was."""

    days: dict[str, list[Day | None]]
    incomplete_rows: set[int]
    warnings: list[str]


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
    words = table.words.words
    blanks = [
        cell
        for cell in cells.drop_nulls().unique()
        if cell.casefold() in words["missing"]
        or (of_dates and (NO_DATE.search(cell) or _plain(cell) in words["in_service"]))
    ]
    return cells.replace(blanks, None) if blanks else cells


def _plain(cell: str) -> str:
    return " ".join(cell.casefold().replace("-", " ").replace("_", " ").split())


def _written_dates(table: Table, cells: pl.Series, name: str) -> pl.Series:
    """The cells that should be dates. Commissioned: yes and Decommissioned: no are blanks."""
    words = table.words.words
    running = words["yes"] | {"1", name} if name == "commissioned" else words["no"]
    cells = _filled(table, cells)
    return cells.set(cells.str.to_lowercase().is_in(running).fill_null(False), None)


def former_names(listing: Listing) -> pl.Series:
    """As the list spells them."""
    return _filled(listing.table, listing.texts["former_name"], of_dates=False)


def life_dates(listing: Listing) -> LifeDates:
    """Each row's commissioning and decommissioning, less the cells that show no certain date."""
    table = listing.table
    table.take_date_order_as_hint()
    written = {name: _written_dates(table, listing.texts[name], name) for name in DATES}
    orders, doubt = _possible_orders(table, pl.concat(written.values()))
    headings = {column.name: column.heading for column in listing.columns}
    days: dict[str, list[Day | None]] = {name: [] for name in DATES}
    incomplete_rows = set()
    warnings = _ignored_columns(listing)
    ambiguous = 0
    for name, cells in written.items():
        unread = []
        for row, readings in enumerate(_readings(cells, orders)):
            days[name].append(next(iter(readings)) if len(readings) == 1 else None)
            if cells[row] and len(readings) != 1:
                incomplete_rows.add(row)
                ambiguous += bool(readings)
                if not readings:
                    unread.append(f"{cells[row]!r} (line {listing.lines[row]})")
        if unread:
            warnings.append(
                f"{table.label}: what is no date in {headings[name]!r}, or is not in the order of "
                f"the other dates, is left out: {listed(unread, most=CELLS_SHOWN)}. {AS_DATES}. "
                "If the column holds something else, give it another heading."
            )
    if ambiguous:
        count = "1 such date is" if ambiguous == 1 else f"{ambiguous} such dates are"
        warnings.append(f"{doubt} Until then, {count} left out of the turbines' lives.")
    return LifeDates(days, incomplete_rows, warnings)


def _readings(cells: pl.Series, orders: tuple[str, ...]) -> list[set[Day]]:
    """The days that each cell could show."""
    by_order = (parse_days(cells, order) for order in orders)
    return [set(filter(None, days)) for days in zip(*by_order, strict=True)]


def _possible_orders(table: Table, cells: pl.Series) -> tuple[tuple[str, ...], str]:
    """The one order of the dates; or else every order, and the cause and cure of the doubt."""
    cells = cells.filter(~cells.str.contains(r"^\d{4}-"))  # which say nothing of the others
    given = table.options.date_order
    day_first, month_first = (
        {cell for cell, day in zip(cells, parse_days(cells, order), strict=True) if day}
        for order in ("dmy", "mdy")
    )
    if not given and day_first - month_first and month_first - day_first:
        return ORDERS, (
            f"{table.label} mixes dates such as {min(day_first - month_first)!r} and "
            f"{min(month_first - day_first)!r}, so in others day and month cannot be told apart. "
            f"{AS_DATES}."
        )
    try:
        order = clock.date_order(
            [cells], label=table.label, cures=table.cures, given=given, hint=table.hints.date_order
        )
    except InputError as error:
        return ORDERS, str(error).splitlines()[0]
    return (order or "dmy",), ""  # without an order, no date depends on it


def _ignored_columns(listing: Listing) -> list[str]:
    """A warning for each column that is headed as a date of a life, but shows none."""
    table = listing.table
    settled = {column.name for column in listing.columns} | set(table.options.columns)
    warnings = []
    for index, heading in table.unused().items():
        name = life_heading(heading, table.words)
        if name not in DATES or name in settled:
            continue
        cells = _written_dates(table, table.probe.text(index), name).drop_nulls()
        if len(cells):
            warnings.append(
                f"{table.label}: the column {heading!r} is ignored, because it holds no dates but "
                f"cells such as {cells[0]!r}. {AS_DATES}. If the column holds something else, "
                "give it another heading."
            )
    return warnings


def has_life(columns: list[Column]) -> bool:
    """Whether any of these columns is one of a life."""
    return any(column.name in LIFE for column in columns)
