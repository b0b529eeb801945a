"""From a file to its tables: each sheet with its headings found."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from windgauge.data.columns import LIFE, MEASURES, OBSERVATIONS, TURBINE_FACTS
from windgauge.readers.formats.containers import Container
from windgauge.readers.formats.sheet import Cells, Sheet
from windgauge.readers.formats.text import TABLE_MEANINGS, TextSheet
from windgauge.readers.guidance import Guidance
from windgauge.readers.headings.column import Column
from windgauge.readers.headings.lives import life_heading
from windgauge.readers.headings.mapping import recognise
from windgauge.readers.headings.vocabulary import TIMES, Vocabulary
from windgauge.readers.options import ReadingOptions
from windgauge.readers.tabular.header import Header, find_header, numbered_header
from windgauge.readers.tabular.preamble import described
from windgauge.readers.tabular.table import Table
from windgauge.readers.tabular.tags import by_tag

SIGNALS = {*MEASURES, *OBSERVATIONS, "u_ms"}
MOST_UNKNOWN_WORDS = 1000  # in a row of headings; a bound for the score


def tables_in(path: Path, options: ReadingOptions, words: Vocabulary) -> Iterator[Table]:
    """A table for each sheet of the file. Each is usable until the next is asked for."""
    guidance = Guidance.of(options).for_file(path)

    def score(head: Cells) -> tuple[int, ...]:
        return _header(head, guidance, words).score

    site = guidance.position or guidance.hints.position
    for sheet in Container(path, score=score, code_page=guidance.encoding, site=site).sheets():
        yield by_tag(_table(sheet, path, guidance, words))


def _table(sheet: Sheet, file: Path, guidance: Guidance, words: Vocabulary) -> Table:
    header = _header(sheet.head, guidance, words)
    if isinstance(sheet, TextSheet):
        encoding = guidance.encoding or guidance.format_for(header.signature).encoding
        if not encoding and guidance.hints.encoding in sheet.rivals:
            encoding = guidance.hints.encoding
        if encoding and (encoding != sheet.encoding or sheet.rivals):
            sheet.reread_as(encoding)
            header = _header(sheet.head, guidance, words)
    signature = header.signature
    header = replace(header, headings=described(header.headings, header.preamble))
    return Table(sheet, header, guidance, words, file=file, signature=signature)


def _header(head: Cells, options: ReadingOptions, words: Vocabulary) -> Header:
    """The row of headings among a sheet's first rows.

    Listed names are asked first. Parts are more tolerant, and might take a title for headings.
    """

    def columns_of(headings: list[str], *, by_parts: bool) -> list[Column]:
        return recognise(headings, words, options.columns, by_parts=by_parts)

    def count_pinned(pinned_columns: dict[str, str], headings: list[str]) -> tuple[int, int]:
        return len(recognise(headings, words, pinned_columns, by_parts=False)), 0

    def names_column(headings: list[str]) -> int | None:
        """In a list of lives, where a turbine that has no dates makes a row of words alone."""
        if "turbines" not in words.sections:
            return None
        is_told = any(options.columns.get(name) in headings for name in LIFE)
        if not (is_told or any(life_heading(heading, words) for heading in headings)):
            return None
        columns = columns_of(headings, by_parts=True)
        if any(column.name == "time" and not column.by_parts for column in columns):
            return None
        return next((column.index for column in columns if column.name == "turbine"), None)

    def best_header(*, by_parts: bool) -> Header:
        return find_header(
            head, lambda headings: _counts(columns_of(headings, by_parts=by_parts)), names_column
        )

    header = best_header(by_parts=False)
    listed = {column.name for column in columns_of(header.headings, by_parts=False)}
    if _make_a_table(listed, words):
        with_parts = _counts(columns_of(header.headings, by_parts=True))
        return replace(header, score=max(header.score, (*with_parts, header.score[-1])))
    # Headings that only site.toml knows have no score, so they are found by their fingerprint.
    for pinned in options.formats:
        pinned_header = find_header(head, partial(count_pinned, pinned.columns))
        if pinned.columns and pinned_header.signature == pinned.headings:
            return pinned_header
    header = best_header(by_parts=True)
    return numbered_header(head, header) or header


def _make_a_table(names: set[str], words: Vocabulary) -> bool:
    """Whether these meanings are a table's own, and not those of some settings above it."""
    is_list = words.sections[-1] == "turbines" and bool(names & {*TURBINE_FACTS})
    has_content = bool(names & SIGNALS) or "end" in names or is_list
    return len(names) >= TABLE_MEANINGS and has_content


def _counts(columns: list[Column]) -> tuple[int, int]:
    """How many meanings these columns have, and how well they were understood."""
    names = {column.name for column in columns}
    turbines = {column.turbine for column in columns if column.name == "power_kw"}
    meanings = len(names)
    if len(turbines) > 1:
        meanings += 1  # a wide table's headings also say which turbine
    if not names & {*TIMES, "turbine", "year"} and names <= {"latitude", "longitude"}:
        meanings = min(meanings, 1)  # a place alone is a note above the table
    unknown_words = min(sum(len(column.unknown) for column in columns), MOST_UNKNOWN_WORDS - 1)
    understood = MOST_UNKNOWN_WORDS * len(columns) - unknown_words
    return meanings, understood if len(names) > 1 else 0
