"""A sheet with its headings understood, giving clean cells and an account of those that are not."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import polars as pl

from windgauge.data.errors import InputError, listed
from windgauge.readers.formats.containers import Container
from windgauge.readers.formats.sheet import Cells, Sheet
from windgauge.readers.formats.text import TextSheet
from windgauge.readers.headings.mapping import Column, recognise
from windgauge.readers.headings.vocabulary import TIMES, Vocabulary, tokens
from windgauge.readers.options import ReadingOptions
from windgauge.readers.tabular.header import VALUE, Header, find_header
from windgauge.readers.tabular.preamble import Preamble
from windgauge.readers.values import numbers

BELOW_A_THOUSAND = re.compile(r"_(ms|deg|c)$|itude$")
BROKEN_SHARE = 0.1  # past this, the file is misunderstood rather than damaged


@dataclass
class Tally:
    """How often something happened, and on which lines first."""

    count: int = 0
    lines: list[int] = field(default_factory=list)
    example: str = ""

    def add(self, lines: Sequence[int], example: object = "") -> None:
        self.count += len(lines)
        self.lines = sorted({*self.lines, *lines[:20]})[:20]
        self.example = self.example or str(example)[:80]

    def where(self) -> str:
        more = ", …" * (self.count > len(self.lines[:5]))
        return f"line{'s' * (self.count > 1)} {listed(self.lines[:5])}{more}"


def tables_in(path: Path, options: ReadingOptions, words: Vocabulary) -> Iterator["Table"]:
    """Each is usable until the next is asked for."""

    def score(head: Cells) -> tuple[int, ...]:
        return _header(head, options, words).score

    for sheet in Container(path, score=score, code_page=options.encoding).sheets():
        yield Table(sheet, options, words)


def _header(head: Cells, options: ReadingOptions, words: Vocabulary) -> Header:
    def understood(headings: list[str]) -> tuple[int, int]:
        found = recognise(headings, words, options.columns)
        names = {column.name for column in found}
        turbines = {column.turbine for column in found if column.name == "power_kw"}
        return len(names) + (len(turbines) > 1), len(names) > 1 and len(found)

    found = find_header(head, understood)
    # Headings that only site.toml knows have no score, so they are found by their fingerprint.
    for pinned in options.formats if found.score[0] < 2 else ():
        own = find_header(head, lambda h, f=pinned: (len(recognise(h, words, f.columns)), 0))  # type: ignore[misc]
        if own.signature == pinned.headings:
            return own
    return found


class Table:
    def __init__(self, sheet: Sheet, options: ReadingOptions, words: Vocabulary) -> None:
        self.sheet, self.words, self.label = sheet, words, sheet.origin.label
        self.header = _header(sheet.head, options, words)
        self.options = options.over(options.format_for(self.header.signature))
        if isinstance(sheet, TextSheet) and self.options.encoding not in (None, sheet.encoding):
            sheet.reread_as(self.options.encoding or "")
            self.header = _header(sheet.head, options, words)
        self.recognised = recognise(self.header.headings, words, self.options.columns)
        self.preamble = Preamble.of(self.header.preamble, words)
        self.broken: dict[str, Tally] = {}
        self.skipped = Tally()  # totals, comments and repeated headings
        self.unread: dict[str, Tally] = {}
        self.marks: dict[int, str] = {}  # each column's decimal mark
        self.proven_marks: set[str] = set()
        self._written_units: dict[int, str | None] = {}

    def first(self, name: str) -> Column | None:
        return next((c for c in self.recognised if c.name == name and not c.turbine), None)

    @cached_property
    def sample(self) -> Cells:
        return [row for row in self.sheet.head[self.header.first_data_row :] if any(row)]

    def sample_of(self, index: int) -> pl.Series:
        cells = [row[index] for row in self.sample if index < len(row) and row[index]]
        return pl.Series(cells, dtype=pl.String)

    def cells(self, indices: Sequence[int], *, counted: bool = False) -> Iterator[pl.DataFrame]:
        """Only a `counted` pass adds to the account of broken rows."""
        width = len(self.header.headings)
        for chunk in self.sheet.chunks(self.header.first_data_row, width, sorted({0, *indices})):
            for line, row in chunk.misfits if counted else ():
                if not self.is_aside(line, dict(enumerate(row))):
                    self.break_rows(f"not {width} fields", [line], f"{len(row)} fields")
            yield chunk.cells

    def break_rows(self, cause: str, lines: Sequence[int], example: object) -> None:
        if len(lines):
            self.broken.setdefault(cause, Tally()).add(lines, example)

    @staticmethod
    def rows_of(cells: pl.DataFrame) -> Iterator[tuple[int, dict[int, str]]]:
        """Each line's number, and its cells as text under their columns' numbers."""
        text = cells.drop("line").cast(pl.String).fill_null("")
        for line, row in zip(cells["line"], text.iter_rows(), strict=True):
            yield line, dict(zip(map(int, text.columns), map(str.strip, row), strict=True))

    def is_aside(self, line: int, row: dict[int, str]) -> bool:
        """Whether a row that is no record is a blank, a comment, a total or the headings again."""
        row = {index: cell.strip("\ufeff\x1a \t") for index, cell in row.items()}
        if not (filled := [cell for cell in row.values() if cell]):
            return True
        self._require_same_table(line, row)
        is_total = " ".join(tokens(filled[0])[:1]) in self.words.words["totals"]
        is_words = not any(VALUE.match(cell) for cell in filled)
        if is_aside := is_total or is_words or filled[0].startswith(("#", "//")):
            self.skipped.add([line])
        return is_aside

    def _require_same_table(self, line: int, row: dict[int, str]) -> None:
        """Files that were pasted together must not change their columns or their turbine."""
        own = self.sheet.head[self.header.row : self.header.first_data_row]
        meanings = filter(None, (self.words.meaning(cell) for cell in row.values()))
        is_other = any(meaning.name in TIMES for meaning in meanings) and not any(
            all(tokens(cell) == tokens("".join(was[i : i + 1])) for i, cell in row.items())
            for was in own
        )
        named = Preamble.of([", ".join(filter(None, row.values()))], self.words).turbine
        has_names = sum(map(bool, row.values())) > 1 and not any(map(VALUE.match, row.values()))
        if (is_other and has_names) or (
            self.preamble.turbine and named not in (None, self.preamble.turbine)
        ):
            raise InputError(
                f"{self.label}: another table begins at line {line}, with other headings or "
                "another turbine. Save each table as a file of its own."
            )

    def settle_decimals(self, columns: Sequence[Column]) -> None:
        """A column's own cells decide, then the other columns', then the option."""
        proven: dict[int, set[str]] = {column.index: set() for column in columns}
        open_cells: dict[int, tuple[int, str]] = {}
        for cells in self.cells([column.index for column in columns]):
            for column in columns:
                own = cells[column.key]
                marks, either = numbers.decimal_marks(own)
                proven[column.index] |= marks
                if own.dtype == pl.String and column.index not in self._written_units:
                    self._written_units[column.index] = numbers.written_unit(own)
                if either.any():
                    cell = own.filter(either)[0]
                    open_cells.setdefault(column.index, (cells["line"].filter(either)[0], cell))
                    if BELOW_A_THOUSAND.search(column.name):
                        proven[column.index] |= {"," if "," in cell else "."}
            if any(proven.values()) or self.sheet.separator is None:
                break
        self.proven_marks = everywhere = set[str]().union(*proven.values())
        for column in columns:
            line, cell = open_cells.get(column.index, (0, ""))
            marks = proven[column.index] or everywhere
            if self.sheet.separator in (None, ",") and "." in cell and "," not in marks:
                marks = {"."}
            if len(marks) != 1 and cell and not self.options.decimal:
                raise InputError(
                    f"{self.label}, line {line}: {cell!r} in {column.heading!r} could have a "
                    "decimal mark or a thousands mark. Give --decimal . or --decimal , (decimal "
                    "in site.toml)."
                )
            self.marks[column.index] = (
                min(marks) if len(marks) == 1 else self.options.decimal or "."
            )

    def written_unit(self, column: Column) -> str | None:
        return self._written_units.get(column.index)

    def numbers(self, cells: pl.DataFrame, column: Column, *, as_flag: bool = False) -> pl.Series:
        own = cells[column.key]
        if as_flag:
            values, unread = numbers.parse_flags(own, self.words)
        else:
            mark, unit = self.marks[column.index], self.written_unit(column)
            values, unread = numbers.parse_numbers(own, mark, self.words, unit=unit)
        if unread is not None and unread.any():
            tally = self.unread.setdefault(column.heading, Tally())
            tally.add(cells["line"].filter(unread).to_list(), own.filter(unread)[0])
        return values.fill_nan(None)

    def names(self, cells: pl.DataFrame, column: Column) -> pl.Series:
        text = cells[column.key].cast(pl.String)
        tidy = {
            name: re.sub(r'^="(.*)"$|^(\d+)\.0$', r"\1\2", " ".join(name.split())) or None
            for name in text.drop_nulls().unique()
        }
        if garbled := [name for name in tidy if "\ufffd" in name]:
            raise InputError(
                f"{self.label}: the name {garbled[0]!r} is not in {self.sheet.encoding}. Give the "
                "file's --encoding (encoding in site.toml), such as cp1252."
            )
        return text.replace({old: new for old, new in tidy.items() if old != new})

    def conclude(self, good_rows: int) -> list[str]:
        """Warnings about what could not be read, or a refusal if that is too much."""
        count = sum(tally.count for tally in self.broken.values())
        causes = "; ".join(
            f"{tally.where()}: {cause} ({tally.example})" for cause, tally in self.broken.items()
        )
        if count > max(BROKEN_SHARE * (count + good_rows), 3 * (good_rows > count)):
            raise InputError(
                f"{self.label}: {count:,} of its {count + good_rows:,} rows are broken, so none "
                f"was loaded. See {causes}. Correct those rows, or export it again."
            )
        broken = f"{self.label}: left out {count:,} broken row{'s' * (count > 1)}. See {causes}."
        return [broken] * bool(count) + [
            f"{self.label}: {heading!r} has text such as {tally.example!r} in {tally.count:,} "
            f"cell{'s' * (tally.count > 1)}, read as missing. See {tally.where()}."
            for heading, tally in self.unread.items()
        ]
