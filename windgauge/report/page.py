"""A report as one HTML file that works offline."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from jinja2 import Environment, PackageLoader, StrictUndefined

from windgauge import __version__
from windgauge.data.answer import Answer


@dataclass(frozen=True)
class Picture:
    """A finished figure."""

    name: str  # its file name among MLflow's artifacts
    description: str
    svg: str
    is_wide: bool = False  # then it takes the page's whole width

    @property
    def address(self) -> str:
        """The figure as a data URL, so that the page needs no other file."""
        return "data:image/svg+xml;base64," + b64encode(self.svg.encode()).decode()


@dataclass(frozen=True)
class Link:
    """A table's cell that leads to another page."""

    text: str
    href: str


@dataclass(frozen=True)
class Command:
    """A table's cell with a line to copy into a shell, under some words about it."""

    line: str
    words: str = ""

    def __str__(self) -> str:
        """The page shows this, and not `line`, since it changes the spaces in plain text."""
        return self.line


@dataclass(frozen=True)
class Table:
    """Rows of cells. Each is a `Link` or a `Command`, or is shown as text."""

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    folded_as: str = ""  # a long table hides behind this line


@dataclass(frozen=True)
class Section:
    """A heading and a paragraph, followed by any pictures and a table."""

    title: str
    text: str
    pictures: Sequence[Picture] = ()
    table: Table | None = None


def _keep_percent_with_number(value: object) -> object:
    """No line may end between a number and its percent sign."""
    return value.replace(" %", "\N{NO-BREAK SPACE}%") if isinstance(value, str) else value


def render(title: str, answer: Answer, sections: Sequence[Section], *, credit: str | None) -> str:
    """The page's HTML: the answer, and then the sections. `credit` names the data's source."""
    templates = Environment(
        loader=PackageLoader("windgauge.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_keep_percent_with_number,
    )
    return templates.get_template("page.html").render(
        title=title,
        answer=answer,
        sections=sections,
        credit=credit,
        version=__version__,
        written=datetime.now(UTC),
    )
