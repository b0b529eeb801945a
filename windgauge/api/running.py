"""An analysis's steps, in this process: no server, no MLflow and no progress display."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl
from threadpoolctl import threadpool_limits

from windgauge.analyses.declaration import Analysis
from windgauge.analyses.registry import analyses
from windgauge.analyses.runner import Findings, P, Runner, T
from windgauge.cleaning.exclusions import Exclusion
from windgauge.config.options import Request
from windgauge.data.answer import Answer
from windgauge.ledger.scope import Scope
from windgauge.ledger.steps import update
from windgauge.modelling.search import Candidate, Problem, Search, run_search
from windgauge.runtime.cores import cores
from windgauge.warehouse.asking import put_to
from windgauge.warehouse.ledger_reading import Ledger
from windgauge.warehouse.ledger_state import is_current
from windgauge.warehouse.ledger_store import LedgerStore
from windgauge.warehouse.snapshots import Snapshots


def run_here(
    warehouse: Path, analysis: Analysis, request: Request, exclusions: Sequence[Exclusion] = ()
) -> Findings[Answer]:
    """Put the request to this warehouse, and run the analysis's steps on it.

    `exclusions` are those that its records were cleaned under.
    """
    runner: Runner = LocalRunner(Snapshots(warehouse), exclusions)
    request = put_to(warehouse, analysis, request)
    findings: Findings[Answer] = analysis.part("steps").run(runner, request)
    warnings = findings.result.warnings + runner.data.corrections(*request.period())
    return replace(findings, result=findings.result.model_copy(update={"warnings": warnings}))


class LocalRunner:
    """The `analyses.runner.Runner` of the Python API."""

    def __init__(self, data: Snapshots, exclusions: Sequence[Exclusion] = ()) -> None:
        self.data = data
        self._exclusions = exclusions
        self.site_name: str | None = None

    def step(
        self, name: str, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs
    ) -> T:
        """Call the function. Only a flow has a use for the name."""
        return function(*arguments, **keywords)

    def track(self, data: object) -> None:
        """A call from Python keeps no record."""

    def search(self, problem: Problem, candidates: Sequence[Candidate]) -> list[Search]:
        """Tune the candidates on a thread per core. A search that fails raises its error."""
        with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:
            return list(pool.map(partial(run_search, problem), candidates))

    def analyse(self, name: str, request: Request) -> Answer:
        """Run another analysis on the same data."""
        return run_here(self.data.warehouse, analyses()[name], request, self._exclusions).result

    def ledger(self, scope: Scope | None = None) -> Ledger:
        """Book that part of the ledger, unless an earlier step has."""
        scope = scope or Scope()
        if not is_current(self.data.warehouse, self._exclusions, scope):
            store = LedgerStore(self.data.warehouse, self._exclusions)
            update(self, store, store.plan(), scope)
        return Ledger(self.data.warehouse)

    def keep_features(self, table: pl.DataFrame) -> None:
        """The warehouse lasts for this call only, so nobody could query them."""

    def progress(self, label: str) -> AbstractContextManager[Callable[[int, int], None]]:
        """Show nothing."""
        return nullcontext(lambda done, total: None)
