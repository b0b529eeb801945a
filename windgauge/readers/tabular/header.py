"""Finding a sheet's headings among its titles, comments and units."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate, dropwhile, zip_longest

from windgauge.data.arrays import fingerprint
from windgauge.readers.formats.sheet import Cells

# A number, or something that opens like a date, or holds a clock time or a decimal number.
VALUE = re.compile(
    r"[-+−]?[\d.,' ]*\d(?:[eE][-+]?\d+)?$|\d{1,4}[-/.:年 ](?:\d|[^\W\d]{3,9}[-/. ]+\d)"
    r"|[^#(\[]{0,60}?(?:(?<![-+\d])\d\d?:\d\d|(?<![\w.-])\d+[.,]\d\d)"
)
NARROW = str.maketrans("（）［］【】", "()[][]")
SAYS_NOTHING = {"", "-", "[-]", "ts", "rn", "smp", "none"}  # the last are a Campbell logger's


@dataclass(frozen=True)
class Header:
    headings: list[str]
    row: int
    first_data_row: int
    preamble: list[str]  # the lines above it
    score: tuple[int, ...]

    @property
    def signature(self) -> str:
        """The same for the same headings in another case or code page."""
        plain = (re.sub(r"[^a-z0-9]", "", heading.lower()) for heading in self.headings)
        chinese = re.findall(r"[\u4e00-\u9fff]{2,}", " ".join(self.headings))
        return fingerprint([*filter(None, plain)], chinese)[:8]


def find_header(head: Cells, understood: Callable[[list[str]], tuple[int, int]]) -> Header:
    """`understood` says how many meanings a list of headings has, and how many columns."""
    best = Header([], 0, len(head), [], (-1,))
    usual = Counter(len(row) for row in head[-20:] if any(row)).most_common(1)
    for row, last, headings in _candidates(head):
        filled = max((len(_trimmed(cells)) for cells in head[last + 1 : last + 20]), default=0)
        while len(headings) > filled and not headings[-1]:
            headings.pop()
        is_as_wide = len(head[row]) > 1 and len(headings) <= usual[0][0] <= len(head[row]) + 1
        meanings, columns = understood(headings) if len(headings) > 1 else (0, 0)
        score = (meanings, columns, is_as_wide)
        if score > best.score:
            preamble = [", ".join(filter(None, cells)) for cells in head[:row] if any(cells)]
            best = Header(headings, row, last + 1, preamble, score)
    return best


def _trimmed(cells: list[str]) -> list[str]:
    return list(dropwhile(lambda cell: not cell, reversed(cells)))


def _candidates(head: Cells) -> Iterator[tuple[int, int, list[str]]]:
    """First row, last row and headings: a row with its units, or with turbines above or below."""
    values = 0
    for row, cells in enumerate(head):
        if not _is_words(cells, share=0.5):
            values += sum(map(bool, cells)) > 1
            if values > 60:
                return
            continue
        own, last = [" ".join(cell.translate(NARROW).split()) for cell in cells], row
        own[0] = own[0].lstrip("#% \ufeff")
        below = [r for r in range(row + 1, min(row + 4, len(head))) if any(head[r])]
        if not _has_values(head[row + 1 : row + 30]) and _has_values(head[row + 30 :]):
            continue
        for following in below:
            if not _is_words(head[following], share=0) or not _is_notes(head[following]):
                break
            own, last = _joined(own, head[following], "{} [{}]"), following
        yield row, last, own
        if below and len({*filter(None, cells[1:])}) and _is_words(head[below[0]], share=0):
            spread = list(accumulate(cells, lambda left, cell: cell or left, initial=""))[1:]
            spread += spread[-1:] * (len(head[below[0]]) - len(spread))
            both = _joined(spread, head[below[0]], "{} {}")
            both[0] = head[below[0]][0] or cells[0]
            for units in below[1:2] if below[1:] and _is_notes(head[below[1]]) else []:
                if _is_words(head[units], share=0):
                    yield row, units, _joined(both, head[units], "{} [{}]")
            yield row, below[0], both


def _is_words(cells: list[str], *, share: float) -> bool:
    """At most that share of its cells are values. Numbered turbines may be, but never a time."""
    filled = [cell for cell in cells if cell]
    values = [cell for cell in filled if VALUE.match(cell)]
    if share and all(cell.isdigit() for cell in values) and not VALUE.match(cells[0]):
        return bool(filled)
    return bool(filled) and not values


def _has_values(rows: Cells) -> bool:
    return any(VALUE.match(cell) for cells in rows for cell in cells)


def _is_notes(cells: list[str]) -> bool:
    """Units or statistics, which are short or stand in brackets."""
    return all(len(cell) <= 8 or not cell[0].isalnum() or _is_pattern(cell) for cell in cells)


def _is_pattern(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)[dmyhsjt\W]+|\w+/\w+|utc.*|degrees?.*", cell))


def _joined(upper: list[str], lower: list[str], form: str) -> list[str]:
    joined = []
    for above, below in zip_longest(upper, lower, fillvalue=""):
        below = "" if below.casefold() in SAYS_NOTHING else below.lstrip("# ")
        below = below.strip("[]()") if "[" in form else below
        joined.append(form.format(above, below) if above and below else above or below)
    return joined
