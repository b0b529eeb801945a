"""Running an analysis's steps inside a flow: a Prefect task for each, and a run in MLflow."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from types import TracebackType
from typing import Self

import polars as pl

from windgauge.analyses.declaration import Analysis
from windgauge.analyses.runner import P, T
from windgauge.config.options import Request
from windgauge.data.answer import Answer
from windgauge.ledger.scope import Scope
from windgauge.modelling.search import Candidate, Problem, Search
from windgauge.runtime.progress import bar
from windgauge.runtime.workspace import Site
from windgauge.tasks.cluster import require_cluster
from windgauge.tasks.fan_out import fan_out
from windgauge.tasks.step import step
from windgauge.tasks.tracked import tracking
from windgauge.tracking.runs import Data, TrackedRun, require_store
from windgauge.warehouse import results
from windgauge.warehouse.ledger_reading import Ledger
from windgauge.warehouse.snapshots import Snapshots


def require_services() -> None:
    """Refuse, before any long work, an MLflow store or a Dask cluster that cannot be used."""
    require_store()
    require_cluster()


class FlowWorker:
    """Steps as Prefect tasks, and searches as children of an MLflow run."""

    def __init__(self, run: TrackedRun | None = None) -> None:
        self.failures: list[str] = []  # a warning for each search that failed
        self.searches: list[Search] = []
        self._run = run

    @property
    def tracked_run(self) -> TrackedRun:
        """The MLflow run that `track` began."""
        assert self._run, "the steps must call `track` before they search, and before they end"
        return self._run

    def step(
        self, name: str, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs
    ) -> T:
        """Call the function as a Prefect task.

        The task is a closure without arguments, so that Prefect does not walk through large data.
        """

        def call() -> T:
            return function(*arguments, **keywords)

        call.__name__ = call.__qualname__ = function.__name__
        return step(name)(call)()

    def search(self, problem: Problem, candidates: Sequence[Candidate]) -> list[Search]:
        """A task for each tuned search. One that fails is left out, and noted in `failures`."""
        searches, failures = fan_out(self.tracked_run, problem, candidates)
        self.failures += failures
        self.searches += searches
        return searches

    def progress(self, label: str) -> AbstractContextManager[Callable[[int, int], None]]:
        """Show a progress bar on standard error."""
        return bar(label)


class FlowRunner(FlowWorker):
    """The `analyses.runner.Runner` of a flow. As a context manager, it ends the MLflow run.

    `subflow` gives another analysis's flow by name, and `book` brings a part of the ledger up to
    date. They are passed in, since tasks import no flow.
    """

    def __init__(
        self,
        site: Site,
        analysis: Analysis,
        request: Request,
        *,
        subflow: Callable[[str], Callable[..., Answer]],
        book: Callable[[Site, Scope], None],
    ) -> None:
        super().__init__()
        self.data = Snapshots(site.warehouse_file)
        self.site_name = site.name
        self._site = site
        self._analysis = analysis
        self._request = request
        self._subflow = subflow
        self._book = book
        self._open = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        """Ends the MLflow run as finished, failed or killed."""
        self._open.__exit__(kind, error, traceback)

    def track(self, data: Data) -> None:
        """Begin the MLflow run, on these data."""
        opening = tracking(self._site, self._analysis.name, self._request, data)
        self._run = self._open.enter_context(opening)

    def analyse(self, name: str, request: Request) -> Answer:
        """Run another analysis on this site, as a subflow."""
        return self._subflow(name)(self._site.name, request)

    def ledger(self, scope: Scope | None = None) -> Ledger:
        """The site's ledger. A subflow first books what is out of date in that part."""
        self._book(self._site, scope or Scope())
        return Ledger(self._site.warehouse_file)

    def keep_features(self, table: pl.DataFrame) -> None:
        """Store the table in the warehouse, as `features.ANALYSIS`."""
        results.store_features(self._site.warehouse_file, self._analysis.key, table)
