"""Finding a sheet's headings among its titles, comments and units."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import dropwhile, zip_longest

from windgauge.data.arrays import fingerprint
from windgauge.readers.formats.sheet import VALUE, Cells

NARROW = str.maketrans("（）［］【】", "()[][]")
SAYS_NOTHING = {"", "-", "[-]", "ts", "rn", "smp", "none"}  # the last are a Campbell logger's
# How far the search looks, in rows.
WIDTH_ROWS = 20  # enough to tell how wide the data are
NOTE_ROWS = 3  # units and statistics under the headings
DATA_WITHIN_ROWS = 30  # words further than this above any value are a title
MOST_ROWS_OF_VALUES = 60  # past these, the header cannot still be to come
PROPERTY_CELLS = 2  # a logger lists its settings as a name and a value
LONGEST_NOTE = 8  # characters, as in "km/h" or "Avg"
SIGNATURE_LENGTH = 8
HEIGHT_ROW = re.compile(r"(?i)(heights?|höhe|hauteur|altura)( ?[(\[]m[)\]])?")
WITH_NOTE = "{} [{}]"
WITH_TURBINE = "{} {}"


@dataclass(frozen=True)
class Header:
    """A sheet's headings, and where they stand. Rows are counted from 0.

    `score` ranks rival headers: by distinct meanings, then by recognised columns, then by
    whether the headings are as wide as the data.
    """

    headings: list[str]
    row: int
    first_data_row: int
    preamble: Cells  # the rows above it
    score: tuple[int, ...]

    @property
    def is_numbered(self) -> bool:
        """Whether the table has no headings of its own."""
        return bool(self.headings) and self.row == self.first_data_row

    @property
    def signature(self) -> str:
        """The same for the same headings in another case or code page."""
        plain = (re.sub(r"[^a-z0-9]", "", heading.lower()) for heading in self.headings)
        chinese = re.findall(r"[\u4e00-\u9fff]{2,}", " ".join(self.headings))
        return fingerprint([*filter(None, plain)], chinese)[:SIGNATURE_LENGTH]


def find_header(
    head: Cells,
    understood: Callable[[list[str]], tuple[int, int]],
    names_column: Callable[[list[str]], int | None] = lambda _: None,
) -> Header:
    """The best understood row of headings in `head`; between equals, the first.

    `understood` says how many meanings a list of headings has, and how many columns have one.
    `names_column` says where the names stand, under the headings of a list whose rows may be all
    words. A row that has a name there is no row of units.
    """
    best = Header(headings=[], row=0, first_data_row=len(head), preamble=[], score=(-1,))
    widths = Counter(len(cells) for cells in head[-WIDTH_ROWS:] if any(cells))
    usual_width = max(widths, key=lambda width: widths[width], default=0)
    for row, last_row, headings in _candidates(head, names_column):
        data_rows = head[last_row + 1 : last_row + WIDTH_ROWS]
        filled_width = max(map(_filled_width, data_rows), default=0)
        while len(headings) > filled_width and not headings[-1]:
            headings.pop()
        is_as_wide = len(head[row]) > 1 and len(headings) <= usual_width <= len(head[row]) + 1
        meanings, columns = understood(headings) if len(headings) > 1 else (0, 0)
        score = (meanings, columns, is_as_wide)
        if score > best.score:
            best = Header(headings, row, last_row + 1, head[:row], score)
    return best


def numbered_header(head: Cells, found: Header) -> Header | None:
    """Headings `column 1` and so on, for a table whose first row is already a record."""
    rows = [row for row, cells in enumerate(head) if any(cells)]
    if len(rows) < 2 or found.score[0] > 0 or (found.headings and found.row != rows[0]):
        return None
    first, second = ([bool(VALUE.match(cell)) for cell in head[row]] for row in rows[:2])
    if first != second or len(first) < 2 or not any(first):
        return None
    headings = [f"column {number}" for number in range(1, len(first) + 1)]
    return Header(headings, rows[0], rows[0], [], (0, 0, True))


def _filled_width(cells: list[str]) -> int:
    """The row's length without its trailing blanks."""
    return len(list(dropwhile(lambda cell: not cell, reversed(cells))))


def _candidates(
    head: Cells, names_column: Callable[[list[str]], int | None]
) -> Iterator[tuple[int, int, list[str]]]:
    """First row, last row and headings: a row with its units, or with turbines above or below."""
    rows_of_values = 0
    for row, cells in enumerate(head):
        if not _could_be_headings(cells):
            is_property = _filled_width(cells) <= PROPERTY_CELLS and not VALUE.match(cells[0])
            if sum(map(bool, cells)) > 1 and not is_property:
                rows_of_values += 1
            if rows_of_values > MOST_ROWS_OF_VALUES:
                return
            continue
        far_row = row + DATA_WITHIN_ROWS
        names = names_column(cells)
        is_title = not _has_values(head[row + 1 : far_row]) and _has_values(head[far_row:])
        if is_title and names is None:
            continue
        next_rows = range(row + 1, min(row + 1 + NOTE_ROWS, len(head)))
        rows_below = [below for below in next_rows if any(head[below])]
        if names is not None:
            rows_below = [below for below in rows_below[:1] if not _has_name(head[below], names)]

        headings = [" ".join(cell.translate(NARROW).split()) for cell in cells]
        headings[0] = headings[0].lstrip("#% \ufeff")
        last_row = row
        for below in rows_below:
            notes = _heights(head[below]) or head[below]
            if notes is head[below] and not _is_notes(notes):
                break
            headings = _joined(headings, notes, WITH_NOTE)
            last_row = below
        yield row, last_row, headings

        if rows_below and any(cells[1:]) and _is_words(head[rows_below[0]]):
            second_row = rows_below[0]
            headings = _two_level_headings(cells, head[second_row])
            if len(rows_below) > 1 and _is_notes(head[rows_below[1]]):
                units_row = rows_below[1]
                yield row, units_row, _joined(headings, head[units_row], WITH_NOTE)
            yield row, second_row, headings


def _has_name(cells: list[str], index: int) -> bool:
    return index < len(cells) and cells[index][:1].isalnum()


def _two_level_headings(upper: list[str], lower: list[str]) -> list[str]:
    """Join two rows. An upper cell also covers the blanks to its right, as a merged cell does."""
    spread: list[str] = []
    for cell in upper:
        spread.append(cell or (spread[-1] if spread else ""))
    spread += spread[-1:] * (len(lower) - len(spread))
    headings = _joined(spread, lower, WITH_TURBINE)
    headings[0] = lower[0] or upper[0]
    return headings


def _could_be_headings(cells: list[str]) -> bool:
    """Words, among which turbines may go by bare numbers. The first cell is never a value."""
    values = [cell for cell in cells if VALUE.match(cell)]
    return any(cells) and all(cell.isdigit() for cell in values) and not VALUE.match(cells[0])


def _is_words(cells: list[str]) -> bool:
    return any(cells) and not _has_values([cells])


def _has_values(rows: Cells) -> bool:
    return any(VALUE.match(cell) for cells in rows for cell in cells)


def _is_notes(cells: list[str]) -> bool:
    """Units or statistics, which are short or stand in brackets."""
    return _is_words(cells) and all(
        len(cell) <= LONGEST_NOTE or not cell[0].isalnum() or _is_pattern(cell) for cell in cells
    )


def _heights(cells: list[str]) -> list[str]:
    """A row such as `height,2,10,80`, as notes to the headings. Empty for any other row."""
    if not HEIGHT_ROW.fullmatch(cells[0]):
        return []
    return ["", *(re.sub(r"^([\d.]+)$", r"\1 m", cell) for cell in cells[1:])]


def _is_pattern(cell: str) -> bool:
    """Whether it is a longer note: a date's pattern, a ratio of units, a zone or degrees."""
    return bool(re.fullmatch(r"(?i)[dmyhsjt\W]+|\w+/\w+|utc.*|degrees?.*", cell))


def _joined(upper: list[str], lower: list[str], form: str) -> list[str]:
    """Two rows as one, by `form` wherever both cells say something."""
    joined = []
    for above, below in zip_longest(upper, lower, fillvalue=""):
        below = "" if below.casefold() in SAYS_NOTHING else below.lstrip("# ")
        below = below.strip("[]()") if "[" in form else below
        joined.append(form.format(above, below) if above and below else above or below)
    return joined
