"""A text file as a sheet: its encoding, its separator and its lines."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import IO

from windgauge.data.errors import InputError
from windgauge.readers.formats import encodings, limits
from windgauge.readers.formats.delimited import parse_block, split_records
from windgauge.readers.formats.sheet import Cells, Chunk, Origin

Opener = Callable[[], AbstractContextManager[IO[bytes]]]
Score = Callable[[Cells], tuple[int, ...]]

BLOCK_BYTES = 16 * 2**20
USUAL = ",;\t|"
SEPARATORS = USUAL + "~^:\x1f"
# Each turns the gaps between fields into tabs. The last keeps a date with its clock time.
GAPS = {
    "spaces": r" +",
    "two or more spaces": r"  +",
    "spaces, outside times": r"(?<=\d) (?=\d\d?:\d\d|[AP]M\b)()| +",
}


class TextSheet:
    def __init__(
        self,
        origin: Origin,
        opener: Opener,
        *,
        most_bytes: int,
        score: Score,
        code_page: str | None,
    ) -> None:
        self.origin, self._open, self._most_bytes, self._score = origin, opener, most_bytes, score
        with opener() as stream:
            self._start = stream.read(2 * limits.LINE_BYTES + 1)
        found = encodings.unicode_form(self._start)
        if found == "utf-8" and self._start.isascii():
            found = code_page or found
        self.encoding: str | None = found or code_page
        self.encoding = self.encoding or encodings.code_page(self._start, self._understand)
        self._understand(self.encoding)

    def reread_as(self, code_page: str) -> None:
        if not encodings.unicode_form(self._start):
            self.encoding = code_page
            self._understand(code_page)

    def _understand(self, encoding: str) -> tuple[int, ...]:
        """Split the first lines by the separator that gives the best headings."""
        text = self._start.decode(encoding, "replace").replace("\ufeff", "")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000].rstrip("\0"))) > 8:
            raise InputError(
                f"{self.origin.label} is not a table. Export it as CSV, xlsx or Parquet."
            )
        lines = re.split(r"\r*\n|\r", text.replace("\0", ""), maxsplit=limits.HEAD_ROWS)
        if len(lines) <= limits.HEAD_ROWS:
            self._require_short(max(map(len, lines)))
        is_cut = len(lines) > limits.HEAD_ROWS or len(self._start) > 2 * limits.LINE_BYTES
        lines = lines[: len(lines) - is_cut] or [""]
        self._require_short(max(map(len, lines)))
        tried: list[tuple[tuple[int, ...], int, str, Cells, list[tuple[int, list[str]]]]] = []
        for separator in (*(s for s in SEPARATORS if s == "," or s in text[:100_000]), *GAPS):
            if separator not in USUAL and max(tried)[0][0] >= 2 and max(tried)[0][-1]:
                break
            own = [_tabbed(line, separator) for line in lines]
            records = list(split_records(own, "\t" if separator in GAPS else separator))
            rows = [[cell.strip() for cell in cells] for _, cells in records]
            score = self._score(rows)
            # An unusual separator must also give rows as wide as the headings.
            if separator in USUAL or score[-1] > 0:
                tried.append((score, -len(tried), separator, rows, records))
        score, _, separator, self.head, records = max(tried)
        self.separator: str | None = separator
        self._lines = [*(first + 1 for first, _ in records), len(lines) + 1]
        widest = max(map(len, self.head))
        limits.require_within(widest, limits.COLUMNS, label=self.origin.label, what="columns")
        return score

    def line_of(self, row: int) -> int:
        return self._lines[row]

    def chunks(self, first_row: int, width: int, columns: Sequence[int]) -> Iterator[Chunk]:
        line, separator = 1, self.separator or ","
        for block in self._blocks():
            while line < self.line_of(first_row) and block:
                block, line = block[block.index(b"\n") + 1 :], line + 1
            if separator in GAPS:
                lines = block.decode("utf-8", "replace").split("\n")
                block = "\n".join(_tabbed(one, separator) for one in lines).encode()
            if block:
                mark = "\t" if separator in GAPS else separator
                chunk, count, longest = parse_block(block, mark, width, columns, first_line=line)
                self._require_short(longest)
                line += count
                yield chunk

    def _blocks(self) -> Iterator[bytes]:
        """UTF-8, in whole lines that end in a line feed."""
        encoding, rest, total = self.encoding or "utf-8", b"", 0
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        size = 2**18  # the first block is small, since the survey often needs no more
        with self._open() as stream:
            while block := stream.read(size):
                total, size = total + len(block), BLOCK_BYTES
                limits.require_within(
                    total, self._most_bytes, label=self.origin.label, what="bytes unpacked"
                )
                block = rest + (block if encoding == "utf-8" else decoder.decode(block).encode())
                cut = (block.rfind(b"\n") + 1) or block.rfind(b"\r", 0, -1) + 1
                block, rest = block[:cut], block[cut:]
                self._require_short(len(rest))
                yield _line_fed(block)
        if rest.strip(b"\0\x1a"):
            yield _line_fed(rest + b"\n")

    def _require_short(self, line_bytes: int) -> None:
        label = self.origin.label
        limits.require_within(line_bytes, limits.LINE_BYTES, label=label, what="bytes in a line")


def _line_fed(block: bytes) -> bytes:
    if b"\r" in block:
        block = block.replace(b"\r", b"" if b"\n" in block[:-1] or block[-1:] == b"\n" else b"\n")
    return block.replace(b"\0", b"") if b"\0" in block else block


def _tabbed(line: str, separator: str) -> str:
    if separator not in GAPS:
        return line
    gaps = re.compile(f'("[^"]*")|{GAPS[separator]}')
    return gaps.sub(lambda found: found[0] if found.lastindex else "\t", line.strip(" "))
