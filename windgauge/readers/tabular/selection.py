"""Which of a table's recognised columns give its signals, their quality and its turbines."""

from windgauge.data.errors import listed
from windgauge.readers.headings.mapping import TOLD, Column, per_turbine
from windgauge.readers.headings.vocabulary import WEAK, tokens
from windgauge.readers.tabular.table import Table
from windgauge.readers.values.set_points import SET_POINT


def signal_columns(table: Table, wanted: tuple[str, ...]) -> tuple[list[Column], list[str]]:
    """The preferred column for each wanted signal and turbine, and a warning for each tie."""
    chosen: dict[tuple[str, str | None], Column] = {}
    warnings = []
    is_wide = len({column.turbine for column in table.recognised if column.turbine}) > 1
    for column in table.recognised:
        name = "is_normal" if column.name == "not_normal" else column.name
        if name not in wanted:
            continue
        if name == SET_POINT and is_wide and not column.turbine and column.rank != TOLD:
            continue  # it is the whole farm's
        first = chosen.setdefault((name, column.turbine), column)
        if first is not column and first.rank >= column.rank:
            warnings.append(
                f"{table.label}: {first.heading!r} and {column.heading!r} both look like {name}. "
                f"The first was taken; choose with --column {name}=HEADING."
            )
    return list(chosen.values()), warnings


def turbine_column(table: Table, *, time_index: int) -> Column | None:
    """The column of turbine names. A vague heading such as ID counts if it is no row number."""
    for column in table.recognised:
        if column.name != "turbine":
            continue
        cells = table.sample_of(column.index)
        is_unique = cells.n_unique() == len(cells) > 1
        is_row_number = is_unique and table.sample_of(time_index).n_unique() > 1
        if column.rank < WEAK or (len(cells) and not is_row_number):
            return column
    return None


def unused_turbine_warnings(table: Table) -> list[str]:
    """For a table read as one turbine: a warning if its other headings look like several."""
    used = {column.index for column in table.recognised}
    headings = enumerate(table.header.headings)
    unused = {index: heading for index, heading in headings if index not in used}
    wide_columns = per_turbine(unused, table.words, set())
    powers = [column for column in wide_columns if column.name == "power_kw"]
    if len(powers) <= 1:
        return []
    examples = listed((column.heading for column in powers), most=2)
    return [
        f"{table.label}: it was read as one turbine, though {examples} look like several. "
        f"To read those, give --column 'power_kw={powers[0].pattern}'."
    ]


def quality_columns(table: Table, signals: list[Column]) -> dict[int, int]:
    """From a signal's column index to that of its quality flags, which stand just to its right.

    Their heading is the signal's own with a word for quality, as in `Power quality`.
    """
    quality_words = {" ".join(tokens(word)) for word in table.words.words["quality"]}
    headings = dict(enumerate(table.header.headings))
    flag_indices = {}
    for column in signals:
        signal_words = tokens(column.heading)
        next_words = tokens(headings.get(column.index + 1, ""))
        if " ".join(word for word in next_words if word not in signal_words) in quality_words:
            flag_indices[column.index] = column.index + 1
    return flag_indices
