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
    name: str  # its file name among MLflow's artifacts
    description: str
    svg: str

    @property
    def address(self) -> str:
        return "data:image/svg+xml;base64," + b64encode(self.svg.encode()).decode()


@dataclass(frozen=True)
class Link:
    text: str
    href: str


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    folded_as: str = ""  # a long table hides behind this line


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    pictures: Sequence[Picture] = ()
    table: Table | None = None


def _unbroken(value: object) -> object:
    """No line may end between a number and its percent sign."""
    return value.replace(" %", "\N{NO-BREAK SPACE}%") if isinstance(value, str) else value


def render(title: str, answer: Answer, sections: Sequence[Section], *, credit: str | None) -> str:
    templates = Environment(
        loader=PackageLoader("windgauge.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_unbroken,
    )
    return templates.get_template("page.html").render(
        title=title,
        answer=answer,
        sections=sections,
        credit=credit,
        version=__version__,
        written=datetime.now(UTC),
    )
