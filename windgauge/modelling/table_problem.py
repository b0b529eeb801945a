"""The usual problem for the fan-out: tables in time, each split into the same kind of folds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats, Times, fingerprint
from windgauge.modelling.effort import Effort
from windgauge.modelling.folds import Fold, time_folds, with_final
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Candidate, Rows, Search

Subject = tuple[str, ...]


@dataclass(frozen=True)
class Design:
    """Which columns of a table, sorted by its `time`, predict which."""

    table: pl.DataFrame
    columns: tuple[str, ...]
    target: str

    def rows(self) -> Rows:
        table = self.table
        features = table.select(self.columns).cast(pl.Float64).to_numpy()
        return Rows(table["time"].to_numpy(), features, table[self.target].to_numpy().astype(float))


@dataclass(frozen=True)
class TableProblem:
    designs: Mapping[Subject, Design]
    effort: Effort
    seed: int
    forward: bool = False
    keeps_predictions: bool = False

    @property
    def final(self) -> int:
        """The stage that trains on all rows."""
        return self.effort.outer_folds

    @cached_property
    def fingerprint(self) -> str:
        own = [(s, fingerprint(*vars(d.rows()).values())) for s, d in self.designs.items()]
        return fingerprint(own, self.forward, self.keeps_predictions)

    @property
    def time(self) -> Times:
        times = pl.concat(design.table["time"].unique() for design in self.designs.values())
        return times.unique().sort().to_numpy()

    def folds(self, subject: Subject) -> list[Fold]:
        time = self.designs[subject].table["time"].to_numpy()
        return with_final(time_folds(time, self.final, forward=self.forward), len(time))

    def rows(self, subject: Subject, stage: int) -> tuple[Rows, Rows]:
        rows, fold = self.designs[subject].rows(), self.folds(subject)[stage]
        return rows.at(fold.train), rows.at(fold.test)

    def candidate(self, subject: Subject, family: str, fixed: Params | None = None) -> Candidate:
        stages = tuple(range(self.final + 1))
        return Candidate(subject=subject, family=family, stages=stages, fixed=fixed or {})

    def held_out(self, search: Search) -> tuple[Floats, Sequence[Fold]]:
        """Each row's prediction by a model that never saw it, or NaN; and the outer folds."""
        subject = search.candidate.subject
        predicted, folds = (
            np.full(len(self.designs[subject].table), np.nan),
            self.folds(subject)[:-1],
        )
        for stage, fold in enumerate(folds):
            predicted[fold.test] = search.stages[stage].predictions()
        return predicted, folds
