"""Lines of text to cells. Every line's fields are counted first, so none is shifted unseen."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import polars as pl

from windgauge.readers.formats.sheet import Chunk

QUOTED_LINES = 12  # a quote that stays open for longer is a stray one
NEWLINE, QUOTE = b'\n"'


def split_records(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line, counted from 0, and its cells."""
    first = 0
    while first < len(lines):
        cells, used = lines[first].split(separator), 1
        if '"' in lines[first]:
            near = [f"{line.rstrip(' ')}\n" for line in lines[first : first + QUOTED_LINES]]
            reader = csv.reader(near, delimiter=separator, skipinitialspace=True, strict=True)
            try:
                cells, used = next(reader), reader.line_num
            except csv.Error:
                with suppress(csv.Error):
                    cells = next(csv.reader(near[:1], delimiter=separator, skipinitialspace=True))
        yield first, cells
        first += used


def parse_block(
    block: bytes, separator: str, width: int, columns: Sequence[int], *, first_line: int
) -> tuple[Chunk, int, int]:
    """The chunk, the number of lines and the longest one's length.

    A row fits if it has `width` fields, and any further ones are empty.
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
    """None where quotes are anything but simple."""
    data, lengths = np.frombuffer(block, np.uint8), np.diff(ends, prepend=-1)
    marks = np.flatnonzero(data == ord(separator))
    if QUOTE in block:
        quotes = np.flatnonzero(data == QUOTE)
        edge = [ord(separator), NEWLINE, QUOTE]
        beside = data[np.concatenate([quotes[::2] - 1, quotes[1::2] + 1])]
        if (np.searchsorted(quotes, ends) % 2).any() or not np.isin(beside, edge).all():
            return None
        marks = marks[np.searchsorted(quotes, marks) % 2 == 0]
    before = np.searchsorted(marks, ends)
    extra = np.diff(before, prepend=0) + 1 - width
    fits, long = (extra == 0) & (lengths > 1), np.flatnonzero(extra > 0)
    fits[long] = marks[before[long] - extra[long]] + extra[long] == ends[long]
    misfits = []
    for row in np.flatnonzero(~fits & (lengths > 1)).tolist():
        text = block[ends[row] - lengths[row] + 1 : ends[row]].decode("utf-8", "replace")
        _, fields = next(split_records([text], separator))
        fits[row] = _fit(fields, width)
        misfits += [] if fits[row] else [(first_line + row, fields)]
    cells = pl.read_csv(
        separator.join(map(str, range(width))).encode()
        + b"\n"
        + (block if fits.all() else data[np.repeat(fits, lengths)].tobytes()),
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
    rows, misfits = [], []
    lines = block.decode("utf-8", "replace").split("\n")[:-1]
    for row, cells in split_records(lines, separator):
        if _fit(cells, width):
            rows.append((first_line + row, *(cells[index] or None for index in columns)))
        else:
            misfits.append((first_line + row, cells))
    schema = {"line": pl.Int64, **dict.fromkeys(map(str, columns), pl.String)}
    return Chunk(pl.DataFrame(rows, schema, orient="row"), misfits)
