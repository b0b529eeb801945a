"""What an analysis's steps may ask of whoever runs them.

Two runners do: a Prefect flow's, which makes a task of each step and logs to MLflow, and the Python
API's, which calls the steps in its own process. So an analysis is wired once, in its `steps.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, ParamSpec, Protocol, TypeVar

from windgauge.data.answer import Answer
from windgauge.readers.cures import Voice

if TYPE_CHECKING:  # for their types alone: an analysis opens neither DuckDB nor MLflow
    import polars as pl

    from windgauge.config.options import Request
    from windgauge.ledger.scope import Scope
    from windgauge.ledger.statements import Statement
    from windgauge.modelling.search import Candidate, Problem, Search
    from windgauge.tracking.loader import Model
    from windgauge.tracking.runs import Data
    from windgauge.warehouse.ledger_reading import Ledger
    from windgauge.warehouse.snapshots import Snapshots

P = ParamSpec("P")
T = TypeVar("T")
ResultT = TypeVar("ResultT", bound=Answer, covariant=True)


@dataclass(frozen=True)
class Findings(Generic[ResultT]):
    """What the steps end with."""

    result: ResultT
    study: object  # what the report draws from
    model: Model | None = None
    table: pl.DataFrame | None = None  # for the reader to take away, as CSV
    events: pl.DataFrame | None = None  # all of them, where the result lists only the costliest
    statements: Sequence[Statement] = ()  # months that count as reported once this is published


class Runner(Protocol):
    @property
    def data(self) -> Snapshots:
        """The site's clean tables."""

    @property
    def site_name(self) -> str | None:
        """The name that commands take, or None where the data belong to no site."""

    def step(
        self, name: str, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs
    ) -> T:
        """Call the function, as one named node of the DAG."""

    def track(self, data: Data) -> None:
        """Begin the run's record, on these data. Bad input should have been refused by now."""

    def search(self, problem: Problem, candidates: Sequence[Candidate]) -> list[Search]:
        """A tuned search for each candidate, side by side. Returns those that finished."""

    def analyse(self, name: str, request: Request) -> Answer:
        """Run another analysis on the same site."""

    def ledger(self, scope: Scope | None = None) -> Ledger:
        """The site's ledger, once all of it, or that part, is up to date."""

    def keep_features(self, table: pl.DataFrame) -> None:
        """Let analysts query what the models were trained on, as `features.ANALYSIS`."""

    def progress(self, label: str) -> AbstractContextManager[Callable[[int, int], None]]:
        """Show long work. Yields a function to call with the work done and the work in all."""


def voice_of(runner: Runner) -> Voice:
    """How a message about the request's own file names its options."""
    return Voice("flags" if runner.site_name else "keywords")
