"""One tuned search: Optuna in the inner time-blocked folds, scored on the outer ones."""

import time as clock
from base64 import b64decode, b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import optuna
from pydantic import BaseModel

from windgauge.data.arrays import Floats, Ints, Times
from windgauge.modelling.effort import Effort
from windgauge.modelling.families import family_named, fitted
from windgauge.modelling.folds import time_folds
from windgauge.modelling.metrics import Errors
from windgauge.modelling.recipes import Params

optuna.logging.set_verbosity(optuna.logging.WARNING)


class Candidate(BaseModel, frozen=True):
    """A subject, such as a turbine combination, with a model family."""

    subject: tuple[str, ...]
    family: str
    stages: tuple[int, ...]  # the outer folds that it competes in; the last stage is all rows
    fixed: Params = {}  # settings that are not tuned

    def __hash__(self) -> int:
        return hash((self.subject, self.family, self.stages))

    @property
    def name(self) -> str:
        return f"{self.family} · {' '.join(self.subject)}"


@dataclass(frozen=True)
class Rows:
    time: Times
    features: Floats
    target: Floats
    groups: Ints | None = None  # from 0; test errors are then summed for each too

    def at(self, rows: Ints) -> "Rows":
        groups = None if self.groups is None else self.groups[rows]
        return Rows(self.time[rows], self.features[rows], self.target[rows], groups)


class Problem(Protocol):
    """An analysis's side of the fan-out. It is small enough to send to a worker."""

    @property
    def fingerprint(self) -> str: ...
    @property
    def effort(self) -> Effort: ...
    @property
    def seed(self) -> int: ...
    @property
    def keeps_predictions(self) -> bool: ...
    def rows(self, subject: tuple[str, ...], stage: int) -> tuple[Rows, Rows]:
        """Training and test rows. Nothing in the first may depend on the second."""


class Trial(BaseModel, frozen=True, ser_json_inf_nan="constants"):
    params: Params
    rmse: float


class Tuned(BaseModel, frozen=True):
    trials: list[Trial]
    held_out: Errors
    by_group: list[Errors] = []
    fit_seconds: float = 0.0
    predicted: str = ""  # for the test rows, as single-precision numbers in base 64

    def predictions(self) -> Floats:
        return np.frombuffer(b64decode(self.predicted), "<f4")

    @property
    def best(self) -> Trial:
        return min(self.trials, key=lambda trial: trial.rmse)


class Search(BaseModel, frozen=True):
    candidate: Candidate
    stages: dict[int, Tuned]
    seconds: float

    @property
    def held_out(self) -> Errors:
        return sum((tuned.held_out for tuned in self.stages.values()), Errors())


def run_search(problem: Problem, candidate: Candidate) -> Search:
    started, stages = clock.perf_counter(), {}
    for stage in candidate.stages:
        train, test = problem.rows(candidate.subject, stage)
        trials = tune(
            candidate.family, train, effort=problem.effort, seed=problem.seed, **candidate.fixed
        )
        stages[stage] = Tuned(trials=trials, held_out=Errors())
        if len(test.target):
            params, began = stages[stage].best.params, clock.thread_time()
            model = fitted(
                candidate.family, params, train.features, train.target, seed=problem.seed
            )
            seconds, predicted = clock.thread_time() - began, model.predict(test.features)
            kept = np.asarray(predicted, "<f4").tobytes() if problem.keeps_predictions else b""
            stages[stage] = Tuned(
                trials=trials,
                held_out=_errors(candidate.family, test, predicted),
                by_group=_by_group(test, predicted),
                fit_seconds=seconds,
                predicted=b64encode(kept).decode(),
            )
    return Search(candidate=candidate, stages=stages, seconds=clock.perf_counter() - started)


def tune(family: str, train: Rows, *, effort: Effort, seed: int, **fixed: Any) -> list[Trial]:
    """Every trial, scored in blocked folds of the training rows alone."""
    if family_named(family).fits_itself or (
        fixed and fixed.keys() >= family_named(family).space.keys()
    ):
        return [Trial(params=family_named(family).first | fixed, rmse=np.inf)]
    kept = np.linspace(0, len(train.target) - 1, min(len(train.target), effort.tuning_rows))
    train = train.at(kept.round().astype(int))
    folds = [
        (train.at(f.train), train.at(f.test)) for f in time_folds(train.time, effort.inner_folds)
    ]

    def attempt(params: Params) -> Trial:
        errors, params = Errors(), params | fixed
        for inner, test in folds:
            model = fitted(family, params, inner.features, inner.target, seed=seed)
            errors += _errors(family, test, model.predict(test.features))
        return Trial(params=params, rmse=errors.rmse)

    space = dict(family_named(family).space)
    if not space:
        return [attempt({})]
    sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=max(3, effort.trials // 3))
    study = optuna.create_study(sampler=sampler)
    study.enqueue_trial(family_named(family).first)
    trials = []
    for _ in range(effort.trials):
        asked = study.ask(space)
        trials.append(attempt(asked.params))
        study.tell(asked, trials[-1].rmse)
    return trials


def require_any(searches: Sequence[Search]) -> Sequence[Search]:
    if not searches:
        raise RuntimeError("Every search failed. The run's log has the causes.")
    return searches


def ranked(
    searches: Iterable[Search], stage: int, among: Sequence[tuple[str, ...]]
) -> list[Search]:
    """These subjects' searches, best first by that stage's inner folds: never by its test rows."""
    rivals = require_any(
        [s for s in searches if stage in s.stages and s.candidate.subject in among]
    )
    return sorted(
        rivals, key=lambda search: (search.stages[stage].best.rmse, search.candidate.name)
    )


def _by_group(test: Rows, predicted: Floats) -> list[Errors]:
    groups = [] if test.groups is None else [test.groups == g for g in range(test.groups.max() + 1)]
    return [Errors.of(test.target[rows], predicted[rows]) for rows in groups]


def _errors(family: str, test: Rows, predicted: Floats) -> Errors:
    if not family_named(family).by_day:
        return Errors.of(test.target, predicted)
    day = np.unique(test.time.astype("datetime64[D]"), return_inverse=True)[1]
    rows = np.bincount(day)
    return Errors.of(*((np.bincount(day, v) / rows)[day] for v in (test.target, predicted)))
