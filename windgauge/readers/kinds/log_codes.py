"""Which of a log's columns hold its IEC 61400-26 categories and its status codes."""

import re

import polars as pl

from windgauge.readers.headings.column import TOLD, Column
from windgauge.readers.headings.parts import ideas, parts_of
from windgauge.readers.headings.vocabulary import TIMES, WEAK
from windgauge.readers.tabular.table import Table
from windgauge.readers.values.iec_categories import category_of

MOST_CATEGORY_LABELS = 100  # a column with more different texts holds messages
KNOWN_SHARE = 0.5  # of a column's different labels, or of its cells, are categories
FEWEST_ROW_NUMBERS = 10
NAMES_THE_STANDARD = re.compile(r"(?i)(?<![a-z])iec|61400")
SAYS_CODE = re.compile(
    r"(?i)code|c[oó]d(igo|ice)|^(cod|kod)\b|код|代码|编码|故障码|状态码|コード|코드"
)
CODE = r"^[A-Za-z]{0,4}[-_ ]?\d[\w.:/-]*$"
# What a code may be the code of, as ideas of parts.toml or as words.
CODED = {"event", "state", "stop", "message", "alarm", "error", "warning"}
BESIDE_CODE = {"id", "filler", "operating", "sub", "clock"}


def category_column(table: Table) -> Column | None:
    """The column whose values are categories. Of several, one headed IEC or else the purest."""
    if _is_told(table, "category"):
        return table.first("category")
    labels = {index: table.probe.text(index).drop_nulls() for index in _free_indices(table)}
    blank = [index for index, cells in labels.items() if cells.is_empty()]
    labels |= _further_down(table, [index for index in blank if _may_be_categories(table, index)])
    messages = {column.index for column in table.recognised if column.name == "message"}
    shares = {index: _known_share(table, index, cells) for index, cells in labels.items()}
    found = [
        index
        for index, share in shares.items()
        if share > KNOWN_SHARE or (share and _names_the_standard(table, index))
    ]
    # A column that is headed so and holds no known category is kept, for its values to be named.
    found = found or [
        index
        for index in labels
        if _names_the_standard(table, index) and table.probe.is_text(index)
    ]
    if not found:
        return None
    best = max(
        found,
        key=lambda index: (_names_the_standard(table, index), index not in messages, shares[index]),
    )
    return column_at(table, best, "category")


def categories_in(labels: pl.Series, column: Column) -> pl.Series:
    """Each label's key in `CATEGORIES`, or null."""
    is_declared = column.rank == TOLD or bool(NAMES_THE_STANDARD.search(column.heading))
    keys = {
        label: category_of(label, by_initials=is_declared) for label in labels.drop_nulls().unique()
    }
    return labels.replace_strict(keys, default=None, return_dtype=pl.String).cast(pl.String)


def code_column(table: Table, taken: set[int]) -> Column | None:
    """One that is headed as a code, the main one first; or a message or state that holds codes."""
    if _is_told(table, "code"):
        return table.first("code")
    headings = table.header.headings
    free = [index for index in _free_indices(table) if index not in taken]
    found = [index for index in free if _is_headed_as_code(table, index)]
    found = found or [
        column.index
        for column in table.recognised
        if column.index in free and _may_be_codes(column) and _holds_codes(table, column.index)
    ]
    if not found:
        return None
    best = min(
        found,
        key=lambda index: ("sub" in _ideas(headings[index]), not SAYS_CODE.search(headings[index])),
    )
    return column_at(table, best, "code")


def column_at(table: Table, index: int, name: str) -> Column:
    """The column at `index`, under a meaning that may be its second."""
    heading = table.header.headings[index]
    return Column(index, heading, name, WEAK, pattern=heading)


def _is_told(table: Table, name: str) -> bool:
    """Whether the user has named this table's column for it, or said to ignore it."""
    return bool(table.first(name)) or table.options.columns.get(name) == ""


def _free_indices(table: Table) -> list[int]:
    """All columns but the times and the turbine's name."""
    keys = {
        column.index
        for column in table.recognised
        if column.name in TIMES or (column.name == "turbine" and column.rank < WEAK)
    }
    return [index for index in range(len(table.header.headings)) if index not in keys]


def _names_the_standard(table: Table, index: int) -> bool:
    return bool(NAMES_THE_STANDARD.search(table.header.headings[index]))


def _may_be_categories(table: Table, index: int) -> bool:
    return _names_the_standard(table, index) or "category" in _ideas(table.header.headings[index])


def _further_down(table: Table, indices: list[int]) -> dict[int, pl.Series]:
    """The filled cells of columns that are blank in the first rows. Often only stops have one."""
    chunks = list(table.cells(indices)) if indices else []
    if not chunks:
        return {}
    text = pl.concat(chunks).cast(pl.String)
    return {
        index: text[str(index)].str.strip_chars().replace("", None).drop_nulls()
        for index in indices
    }


def _known_share(table: Table, index: int, labels: pl.Series) -> float:
    """Of its different labels; or of its cells, if they name several categories."""
    if not 0 < labels.n_unique() <= MOST_CATEGORY_LABELS:
        return 0.0
    column = column_at(table, index, "category")
    of_labels = categories_in(labels.unique(), column)
    share = of_labels.count() / len(of_labels)
    if of_labels.drop_nulls().n_unique() > 1:
        return max(share, categories_in(labels, column).count() / len(labels))
    return share


def _ideas(heading: str) -> set[str]:
    """The idea of each of its words, or the word itself where it is unknown or in `CODED`."""
    words = parts_of(heading).words
    return {word if word in CODED else ideas().get(word, word) for word in words}


def _is_headed_as_code(table: Table, index: int) -> bool:
    """`Code` and `Alarm no` are, `Site code` is not, nor an `Event ID` that numbers the rows."""
    heading = table.header.headings[index]
    present = _ideas(heading)
    is_of_an_entry = bool(present & CODED) and not present & {"category", "asset", "farm"}
    if SAYS_CODE.search(heading):
        return is_of_an_entry or len(present - BESIDE_CODE) <= ("id" not in present)
    return is_of_an_entry and "id" in present and _holds_codes(table, index)


def _may_be_codes(column: Column) -> bool:
    is_state = column.name in ("severity", "state") and "state" in _ideas(column.heading)
    return is_state or column.name == "message"


def _holds_codes(table: Table, index: int) -> bool:
    cells = table.probe.text(index).drop_nulls()
    is_row_number = cells.n_unique() == len(cells) > FEWEST_ROW_NUMBERS
    return bool(len(cells) and cells.str.contains(CODE).all()) and not is_row_number
