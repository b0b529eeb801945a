"""Lines of text to cells. Every line's fields are counted first, so none is shifted unseen."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import polars as pl

from windgauge.readers.formats.sheet import Chunk

QUOTED_LINES = 12  # a quote that stays open for longer is a stray one
NEWLINE = ord("\n")
QUOTE = ord('"')


def split_records(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line, counted from 0, and its cells."""
    first = 0
    while first < len(lines):
        cells = lines[first].split(separator)
        lines_used = 1
        if '"' in lines[first]:
            next_lines = [f"{line.rstrip(' ')}\n" for line in lines[first : first + QUOTED_LINES]]
            reader = csv.reader(next_lines, delimiter=separator, skipinitialspace=True, strict=True)
            try:
                cells = next(reader)
                lines_used = reader.line_num
            except csv.Error:  # a stray quote: read this line alone, leniently
                with suppress(csv.Error):
                    cells = next(
                        csv.reader(next_lines[:1], delimiter=separator, skipinitialspace=True)
                    )
        yield first, cells
        first += lines_used


def parse_block(
    block: bytes, separator: str, width: int, columns: Sequence[int], *, first_line: int
) -> tuple[Chunk, int, int]:
    """The asked `columns` of a block, its number of lines, and the longest one's bytes.

    `block` is UTF-8 in whole lines, of which the first is the file's `first_line`. A row fits if
    it has `width` fields, and any further ones are empty.
    """
    data = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(data == NEWLINE)
    lengths = np.diff(ends, prepend=-1)
    chunk = None
    with suppress(pl.exceptions.PolarsError):
        chunk = _quickly(block, ends, separator, width, columns, first_line)
    chunk = chunk or _slowly(block, separator, width, columns, first_line)
    return chunk, len(ends), int(lengths.max())


def _quickly(
    block: bytes,
    ends: np.ndarray,
    separator: str,
    width: int,
    columns: Sequence[int],
    first_line: int,
) -> Chunk | None:
    """Count the fields with numpy, and parse with polars. None where quotes are not simple.

    `ends` are the positions of the block's line feeds.
    """
    data = np.frombuffer(block, np.uint8)
    lengths = np.diff(ends, prepend=-1)
    is_filled = lengths > 1
    separators = np.flatnonzero(data == ord(separator))
    if QUOTE in block:
        quotes = np.flatnonzero(data == QUOTE)
        before_opening = quotes[::2] - 1
        after_closing = quotes[1::2] + 1
        neighbours = data[np.concatenate([before_opening, after_closing])]
        spans_lines = (np.searchsorted(quotes, ends) % 2).any()
        wraps_fields = np.isin(neighbours, [ord(separator), NEWLINE, QUOTE]).all()
        if spans_lines or not wraps_fields:
            return None
        is_unquoted = np.searchsorted(quotes, separators) % 2 == 0
        separators = separators[is_unquoted]

    separators_so_far = np.searchsorted(separators, ends)
    extra_fields = np.diff(separators_so_far, prepend=0) + 1 - width
    fits = (extra_fields == 0) & is_filled
    # A long row fits too, if nothing but separators follows its last wanted field.
    long_rows = np.flatnonzero(extra_fields > 0)
    first_extra = separators[separators_so_far[long_rows] - extra_fields[long_rows]]
    fits[long_rows] = first_extra + extra_fields[long_rows] == ends[long_rows]

    misfits = []
    for row in np.flatnonzero(~fits & is_filled).tolist():
        text = block[ends[row] - lengths[row] + 1 : ends[row]].decode("utf-8", "replace")
        _, fields = next(split_records([text], separator))
        fits[row] = _fit(fields, width)
        if not fits[row]:
            misfits.append((first_line + row, fields))
    numbered_header = separator.join(map(str, range(width))).encode() + b"\n"
    fitting_lines = block if fits.all() else data[np.repeat(fits, lengths)].tobytes()
    cells = pl.read_csv(
        numbered_header + fitting_lines,
        separator=separator,
        columns=list(columns),
        infer_schema=False,
        truncate_ragged_lines=True,
        encoding="utf8-lossy",
    )
    if len(cells) != fits.sum():
        return None
    return Chunk(cells.with_columns(line=pl.Series(np.flatnonzero(fits) + first_line)), misfits)


def _fit(cells: list[str], width: int) -> bool:
    return len(cells) >= width and not "".join(cells[width:]).strip()


def _slowly(
    block: bytes, separator: str, width: int, columns: Sequence[int], first_line: int
) -> Chunk:
    """Parse line by line, which copes with any quoting."""
    rows = []
    misfits = []
    lines = block.decode("utf-8", "replace").split("\n")[:-1]
    for row, cells in split_records(lines, separator):
        if _fit(cells, width):
            rows.append((first_line + row, *(cells[index] or None for index in columns)))
        else:
            misfits.append((first_line + row, cells))
    schema = {"line": pl.Int64, **dict.fromkeys(map(str, columns), pl.String)}
    return Chunk(pl.DataFrame(rows, schema, orient="row"), misfits)
