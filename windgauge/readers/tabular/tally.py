"""Counts of the rows or cells that could not be read, for warnings that name their lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from windgauge.data.errors import listed

LINES_KEPT = 20  # for `inspect --json`
LINES_SHOWN = 5  # in a message
EXAMPLE_CHARACTERS = 80


@dataclass
class Tally:
    """How often something happened, and on which lines first."""

    count: int = 0
    lines: list[int] = field(default_factory=list)
    example: str = ""

    def add(self, lines: Sequence[int], example: object = "") -> None:
        """Count one occurrence on each line. Only the first example is kept."""
        self.count += len(lines)
        self.lines = sorted({*self.lines, *lines[:LINES_KEPT]})[:LINES_KEPT]
        self.example = self.example or str(example)[:EXAMPLE_CHARACTERS]

    def where(self) -> str:
        """The first lines in words, such as `lines 4, 9`."""
        shown = self.lines[:LINES_SHOWN]
        noun = "lines" if self.count > 1 else "line"
        ellipsis = ", …" if self.count > len(shown) else ""
        return f"{noun} {listed(shown)}{ellipsis}"
