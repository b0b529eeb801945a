"""service → for each stale year: records → tuned searches → each turbine's rows → events."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, ParamSpec, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from windgauge.ledger.booking import Book, book_of
from windgauge.ledger.evidence import FarmEvidence
from windgauge.ledger.records import Year
from windgauge.ledger.scope import Plan, Scope
from windgauge.ledger.sources import Sources
from windgauge.ledger.tuning import Tuning, Wanted
from windgauge.modelling.search import Candidate, Problem, Search
from windgauge.runtime.cores import cores

if TYPE_CHECKING:  # for its type alone: the library does not open DuckDB
    from windgauge.warehouse.ledger_store import LedgerStore

P = ParamSpec("P")
T = TypeVar("T")
BATCH_ROWS = 1_500_000  # are stored together, which bounds the memory and what a kill can cost


class Worker(Protocol):
    """Whoever runs the steps: a Prefect flow, or the Python API."""

    def step(
        self, name: str, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs
    ) -> T:
        """Call the function, as one named node of the DAG."""

    def search(self, problem: Problem, candidates: Sequence[Candidate]) -> list[Search]:
        """A tuned search for each candidate, side by side. Returns those that finished."""

    def progress(self, label: str) -> AbstractContextManager[Callable[[int, int], None]]:
        """Show long work. Yields a function to call with the work done and the work in all."""


def update(worker: Worker, store: LedgerStore, plan: Plan, scope: Scope) -> int:
    """Book what the scope asks for and is out of date. Returns the turbine-months that changed."""
    changed = 0
    for year, turbines in plan.within(scope).items():
        farm = worker.step(f"fetch the records around {year.number}", store.records, plan, year)
        sources = Sources(FarmEvidence(farm))
        columns = [
            column
            for column, life in enumerate(farm.lives)
            if life.turbine in turbines and life.within(year.start, year.end).periods
        ]
        tunings = store.tunings()
        wanted = worker.step("weigh the evidence", Wanted.of, sources, columns, tunings)
        if candidates := wanted.candidates():
            tunings |= wanted.tunings(worker.search(wanted.problem, candidates))
        with worker.progress(f"Booking {year.number}") as advance:
            changed += worker.step(
                f"book {year.number}", _book, store, plan, year, sources, wanted, tunings, advance
            )
    worker.step("join the events", store.conclude, plan)
    return changed


def _book(
    store: LedgerStore,
    plan: Plan,
    year: Year,
    sources: Sources,
    wanted: Wanted,
    tunings: Mapping[str, Tuning],
    advance: Callable[[int, int], None],
) -> int:
    farm = sources.evidence.farm
    turbines = list(dict.fromkeys(farm.lives[column].turbine for column in wanted.designs))

    def book(column: int) -> Book:
        its_tunings = {source: tunings[key] for source, key in wanted.designs[column].items()}
        return book_of(sources, column, year, its_tunings)

    changed = 0
    size = max(1, BATCH_ROWS // (farm.row_at(year.end) - farm.row_at(year.start)))
    with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:
        for first in range(0, len(turbines), size):
            batch = turbines[first : first + size]
            columns = [column for column in wanted.designs if farm.lives[column].turbine in batch]
            changed += store.save(plan, year, list(pool.map(book, columns)))
            advance(first + len(batch), len(turbines))
    return changed
