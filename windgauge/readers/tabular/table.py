"""A sheet with its headings understood, giving clean cells and an account of those that are not."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import polars as pl

from windgauge.data.errors import InputError
from windgauge.readers.cures import Choice, Setting
from windgauge.readers.formats.sheet import VALUE, Cells, Chunk, Sheet
from windgauge.readers.formats.text import TextSheet
from windgauge.readers.guidance import Guidance
from windgauge.readers.headings.column import Column
from windgauge.readers.headings.mapping import recognise
from windgauge.readers.headings.vocabulary import TIMES, WEAK, Vocabulary, tokens
from windgauge.readers.tabular.header import Header
from windgauge.readers.tabular.preamble import Preamble
from windgauge.readers.tabular.probe import Probe
from windgauge.readers.tabular.tally import Tally
from windgauge.readers.values import numbers
from windgauge.readers.values.units import Unit

# Speeds, angles, temperatures and coordinates never reach 1,000, so their 1,234 is 1.234.
BELOW_A_THOUSAND = re.compile(r"_(ms|deg|c)$|itude$")
BROKEN_SHARE = 0.1  # past this, the file is misunderstood rather than damaged
FORGIVEN_ROWS = 3  # a short file may have this many broken rows, if most are good
USUAL_CODE_PAGES = "cp1252, cp1251, gb18030, cp932 or cp949"


class Table:
    """A sheet whose header has been found, and whose headings have been looked up.

    `recognised` holds the columns with a meaning, the preferred first, and `evidence` what their
    values show, by index. As cells are read, `broken` counts the rows left out by cause, and
    `unread` the text among numbers by heading. `signature` is that of the file's own headings.
    """

    def __init__(
        self,
        sheet: Sheet,
        header: Header,
        guidance: Guidance,
        words: Vocabulary,
        *,
        file: Path,
        signature: str,
    ) -> None:
        self.sheet = sheet
        self.header = header
        self.guidance = guidance
        self.words = words
        self.file = file
        self.signature = signature
        self.label = sheet.origin.label
        self.pinned = guidance.format_for(signature)
        self.options = guidance.over(self.pinned)
        self.hints = guidance.hints
        self.cures = guidance.cures(file, signature)
        # A format that was settled from listed names alone keeps its columns, and its turbines.
        self.reads_parts = self.pinned.by_parts or "power_kw" not in self.pinned.columns
        self.recognised = recognise(
            header.headings,
            words,
            self.options.columns,
            by_parts=self.reads_parts,
            hub_height_m=self.options.hub_height_m,
        )
        self.preamble = Preamble.of(header.preamble, words)
        self.probe = Probe(sheet, header, words)
        self.evidence: dict[int, str] = {}
        self.notes: list[str] = []  # warnings about how its columns were chosen
        self.broken: dict[str, Tally] = {}
        self.skipped = Tally()  # totals, comments and repeated headings
        self.unread: dict[str, Tally] = {}
        self.marks: dict[int, str] = {}  # each column's decimal mark
        self.proven_marks: set[str] = set()
        self._written_units: dict[int, str | None] = {}

    @property
    def names_found(self) -> set[str]:
        """The canonical names of its recognised columns."""
        return {column.name for column in self.recognised}

    def unused(self) -> dict[int, str]:
        """The headings with no meaning, by index."""
        used = {column.index for column in self.recognised}
        return {index: text for index, text in enumerate(self.header.headings) if index not in used}

    def adopt(self, column: Column, evidence: str) -> None:
        """Give a column the meaning that its values show, in place of any that it had."""
        others = [other for other in self.recognised if other.index != column.index]
        self.recognised = [column, *others]
        self.evidence[column.index] = evidence

    def adopt_by_values(
        self, index: int, name: str, evidence: str, *, unit: Unit | None = None
    ) -> Column:
        """Take the column at `index` for the canonical `name`, which its heading does not say."""
        heading = self.header.headings[index]
        column = Column(index, heading, name, WEAK, unit, pattern=heading, by_parts=True)
        self.adopt(column, evidence)
        return column

    def take_date_order_as_hint(self) -> None:
        """A log or a list comes with the SCADA files, but may write its dates in another order."""
        own = self.guidance.only_for(self.file).date_order
        hint = self.pinned.date_order or self.options.date_order
        self.hints = self.hints.model_copy(update={"date_order": hint})
        self.options = self.options.model_copy(update={"date_order": own})
        self.cures = replace(self.cures, is_own=True)

    def treat_as_log(self) -> None:
        """Its dates have an order of their own, and its cures name it as a log."""
        self.take_date_order_as_hint()
        voice = self.cures.voice
        if voice.form == "keywords" and voice.receiver:
            voice = replace(voice, kind="log")
        self.cures = replace(self.cures, voice=voice)

    def first(self, name: str) -> Column | None:
        """The preferred column with this canonical name, of those that name no turbine."""
        for column in self.recognised:
            if column.name == name and not column.turbine:
                return column
        return None

    @cached_property
    def sample(self) -> Cells:
        """The rows of data among the sheet's first rows, without the blank ones."""
        return [row for row in self.sheet.head[self.header.first_data_row :] if any(row)]

    def sample_of(self, index: int) -> pl.Series:
        """One column's filled cells in `sample`, as text."""
        cells = [row[index] for row in self.sample if index < len(row) and row[index]]
        return pl.Series(cells, dtype=pl.String)

    def cells(self, indices: Sequence[int], *, counted: bool = False) -> Iterator[pl.DataFrame]:
        """The data in chunks: `line`, the first column and those asked for, named by index.

        A table is read several times, so only a `counted` pass adds to the account of broken
        rows.
        """
        width = len(self.header.headings)
        for chunk in self.sheet.chunks(self.header.first_data_row, width, sorted({0, *indices})):
            next_block = self._next_block(chunk)
            for line, row in chunk.misfits if counted else ():
                if line < (next_block or line + 1) and not self.is_aside(
                    line, dict(enumerate(row))
                ):
                    self.break_rows(f"not {width} fields", [line], f"{len(row)} fields")
            if next_block:
                yield chunk.cells.filter(pl.col("line") < next_block)
                return
            yield chunk.cells

    def _next_block(self, chunk: Chunk) -> int | None:
        """The line of the next table's headings, in a form that is known to have several."""
        if not self.preamble.has_blocks:
            return None
        heading = self.sheet.head[self.header.row][0]
        lines = chunk.cells.filter(pl.col("0").cast(pl.String) == heading)["line"].to_list()
        lines += [line for line, row in chunk.misfits if row[:1] == [heading]]
        return min(lines, default=None)

    def break_rows(self, cause: str, lines: Sequence[int], example: object) -> None:
        """Count these lines as broken, for this cause."""
        if len(lines):
            self.broken.setdefault(cause, Tally()).add(lines, example)

    @staticmethod
    def rows_of(cells: pl.DataFrame) -> Iterator[tuple[int, dict[int, str]]]:
        """Each line's number, and its cells as text under their columns' numbers."""
        text = cells.drop("line").cast(pl.String).fill_null("")
        for line, row in zip(cells["line"], text.iter_rows(), strict=True):
            yield line, dict(zip(map(int, text.columns), map(str.strip, row), strict=True))

    def is_aside(self, line: int, row: dict[int, str]) -> bool:
        """Whether a row that is no record is a blank, a comment, a total or the headings again.

        All but the blanks are counted in `skipped`. The start of another table is refused.
        """
        row = {index: cell.strip("\ufeff\x1a \t") for index, cell in row.items()}
        filled = [cell for cell in row.values() if cell]
        if not filled:
            return True
        self._require_same_table(line, row)
        first_word = " ".join(tokens(filled[0])[:1])
        is_total = first_word in self.words.words["totals"]
        is_words = not any(VALUE.match(cell) for cell in filled)
        is_comment = filled[0].startswith(("#", "//"))
        if is_total or is_words or is_comment:
            self.skipped.add([line])
            return True
        return False

    def _repeats_header(self, row: dict[int, str]) -> bool:
        """Whether the row is one of this table's own rows of headings or units."""
        for header_row in self.sheet.head[self.header.row : self.header.first_data_row]:
            headings = dict(enumerate(header_row))
            if all(tokens(cell) == tokens(headings.get(index, "")) for index, cell in row.items()):
                return True
        return False

    def _require_same_table(self, line: int, row: dict[int, str]) -> None:
        """Files that were pasted together must not change their columns or their turbine."""
        filled = [cell for cell in row.values() if cell]
        meanings = filter(None, (self.words.meaning(cell) for cell in row.values()))
        names_a_time = any(meaning.name in TIMES for meaning in meanings)
        is_words = len(filled) > 1 and not any(map(VALUE.match, filled))
        has_other_headings = names_a_time and is_words and not self._repeats_header(row)

        stated_turbine = Preamble.of([filled], self.words).turbine
        is_new_name = stated_turbine not in (None, self.preamble.turbine)
        if has_other_headings or (self.preamble.turbine and is_new_name):
            raise InputError(
                f"{self.label}: another table begins at line {line}, with other headings or "
                "another turbine. Save each table as a file of its own."
            )

    def settle_decimals(self, columns: Sequence[Column]) -> None:
        """Decide each column's decimal mark, and keep it in `marks`.

        A column's own cells decide, then the other columns', then the option. A cell such as
        1,234 that none of them settles is refused.
        """
        proven, ambiguous_cells = self._decimal_evidence(columns)
        self.proven_marks = set[str]().union(*proven.values())
        told = self.options.decimal or self.hints.decimal
        for column in columns:
            line, cell = ambiguous_cells.get(column.index, (0, ""))
            marks = proven[column.index] or self.proven_marks
            if self.sheet.separator in (None, ",") and "." in cell and "," not in marks:
                marks = {"."}
            if len(marks) == 1:
                self.marks[column.index] = min(marks)
            elif cell and not told:
                settings = [Setting("decimal", mark) for mark in ".,"]
                raise self.cures.ask(
                    f"{self.label}, line {line}: {cell!r} in {column.heading!r} could have a "
                    "decimal mark or a thousands mark.",
                    f"Give the decimal mark, as {self.cures.give(*settings)}",
                    [Choice(settings=[setting]) for setting in settings],
                )
            else:
                self.marks[column.index] = told or "."

    def _decimal_evidence(
        self, columns: Sequence[Column]
    ) -> tuple[dict[int, set[str]], dict[int, tuple[int, str]]]:
        """By column index: the marks that it proves, and its first ambiguous line and cell.

        Reads only until some column proves a mark. Notes units written in cells on the way.
        """
        proven: dict[int, set[str]] = {column.index: set() for column in columns}
        ambiguous_cells: dict[int, tuple[int, str]] = {}
        for cells in self.cells([column.index for column in columns]):
            for column in columns:
                written = cells[column.key]
                marks, is_ambiguous = numbers.decimal_marks(written)
                proven[column.index] |= marks
                if written.dtype == pl.String and column.index not in self._written_units:
                    self._written_units[column.index] = numbers.written_unit(written)
                if is_ambiguous.any():
                    line = cells["line"].filter(is_ambiguous)[0]
                    cell = written.filter(is_ambiguous)[0]
                    ambiguous_cells.setdefault(column.index, (line, cell))
                    if BELOW_A_THOUSAND.search(column.name):
                        proven[column.index].add("," if "," in cell else ".")
            if any(proven.values()) or self.sheet.separator is None:
                break
        return proven, ambiguous_cells

    def written_unit(self, column: Column) -> str | None:
        """The unit that the column's cells carry, as in `498 kW`. Known once decimals are
        settled.
        """
        return self._written_units.get(column.index)

    def numbers(self, cells: pl.DataFrame, column: Column, *, as_flag: bool = False) -> pl.Series:
        """A column's values in the file's own unit. Text becomes null, and is counted in
        `unread`.
        """
        written = cells[column.key]
        if as_flag:
            values, unread = numbers.parse_flags(written, self.words)
        else:
            mark = self.marks[column.index]
            unit = self.written_unit(column)
            values, unread = numbers.parse_numbers(written, mark, self.words, unit=unit)
        if unread is not None and unread.any():
            tally = self.unread.setdefault(column.heading, Tally())
            tally.add(cells["line"].filter(unread).to_list(), written.filter(unread)[0])
        return values.fill_nan(None)

    def names(self, cells: pl.DataFrame, column: Column) -> pl.Series:
        """A column of turbine names, without stray spaces or a spreadsheet's `="T1"` and `7.0`."""
        text = cells[column.key].cast(pl.String)
        tidy = {
            name: re.sub(r'^="(.*)"$|^(\d+)\.0$', r"\1\2", " ".join(name.split())) or None
            for name in text.drop_nulls().unique()
        }
        self.require_legible(tidy)
        return text.replace({old: new for old, new in tidy.items() if old != new})

    def require_legible(self, texts: Iterable[str]) -> None:
        """Refuse text that is to be kept, if it is garbled or its code page is not settled."""
        sheet = self.sheet
        for text in texts:
            if text.isascii():
                continue
            readings = sheet.readings_of(text) if isinstance(sheet, TextSheet) else {}
            if "\ufffd" in text:
                cause = f"{self.label}: the text {text!r} is not in {sheet.encoding}."
            elif len(set(readings.values())) > 1:
                cause = f"{self.label}: its text does not show which code page it is in."
            else:
                continue
            raise self.cures.ask(
                cause,
                f"Give {self.cures.give(Setting('encoding', 'NAME'))}, with a name such as "
                f"{USUAL_CODE_PAGES}.",
                [
                    Choice(settings=[Setting("encoding", name)], evidence=f"reads {reading!r}")
                    for name, reading in readings.items()
                ],
            )

    def conclude(self, good_rows: int) -> list[str]:
        """Warnings about what could not be read, or a refusal if that is too much."""
        broken_rows = sum(tally.count for tally in self.broken.values())
        all_rows = broken_rows + good_rows
        causes = "; ".join(
            f"{tally.where()}: {cause} ({tally.example})" for cause, tally in self.broken.items()
        )
        forgiven_rows = FORGIVEN_ROWS if good_rows > broken_rows else 0
        if broken_rows > max(BROKEN_SHARE * all_rows, forgiven_rows):
            raise InputError(
                f"{self.label}: {broken_rows:,} of its {all_rows:,} rows are broken, so none "
                f"was loaded. See {causes}. Correct those rows, or export it again."
            )
        warnings = []
        if broken_rows:
            noun = "rows" if broken_rows > 1 else "row"
            warnings.append(f"{self.label}: left out {broken_rows:,} broken {noun}. See {causes}.")
        for heading, tally in self.unread.items():
            noun = "cells" if tally.count > 1 else "cell"
            warnings.append(
                f"{self.label}: {heading!r} has text such as {tally.example!r} in {tally.count:,} "
                f"{noun}, read as missing. See {tally.where()}."
            )
        return warnings
