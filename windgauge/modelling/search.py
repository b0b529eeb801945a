"""One tuned search: Optuna in the inner time-blocked folds, scored on the outer ones.

A search goes through *stages*: one for each outer fold, and a final one on all rows. Each stage
tunes on its training rows alone, and the best trial then predicts the stage's test rows, if any.
"""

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

STORED_PRECISION = "<f4"  # little-endian on every machine, and half the size of a double
MIN_RANDOM_TRIALS = 3  # before the sampler has enough scores to be guided by
TRIALS_PER_RANDOM_TRIAL = 3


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
        """The label of its task and of its MLflow run."""
        return f"{self.family} · {' '.join(self.subject)}"


@dataclass(frozen=True)
class Rows:
    """Records to train or to test on, in order of time."""

    time: Times  # (rows,)
    features: Floats  # (rows, columns)
    target: Floats  # (rows,)
    groups: Ints | None = None  # from 0; test errors are then summed for each too

    def at(self, rows: Ints) -> "Rows":
        """Only these row numbers."""
        groups = None if self.groups is None else self.groups[rows]
        return Rows(self.time[rows], self.features[rows], self.target[rows], groups)


class Problem(Protocol):
    """An analysis's side of the fan-out. It is small enough to send to a worker."""

    @property
    def fingerprint(self) -> str:
        """A hash of the data, by which a finished search is recognised."""

    @property
    def effort(self) -> Effort:
        """How many folds and trials to spend."""

    @property
    def seed(self) -> int:
        """For the sampler and for every model."""

    @property
    def keeps_predictions(self) -> bool:
        """Whether a search returns its held-out predictions as well as their errors."""

    def rows(self, subject: tuple[str, ...], stage: int) -> tuple[Rows, Rows]:
        """Training and test rows. Nothing in the first may depend on the second."""


class Trial(BaseModel, frozen=True, ser_json_inf_nan="constants"):
    """One setting of the parameters, and its RMSE in the inner folds: infinite if not scored."""

    params: Params
    rmse: float


class Tuned(BaseModel, frozen=True):
    """One stage of a search: its trials, and how the best of them did on the test rows."""

    trials: list[Trial]
    held_out: Errors
    by_group: list[Errors] = []
    fit_seconds: float = 0.0
    predicted: str = ""  # for the test rows, as single-precision numbers in base 64

    def predictions(self) -> Floats:
        """For the stage's test rows. Empty unless the problem keeps predictions."""
        return np.frombuffer(b64decode(self.predicted), STORED_PRECISION)

    @property
    def best(self) -> Trial:
        """The trial with the lowest RMSE in the inner folds."""
        return min(self.trials, key=lambda trial: trial.rmse)


class Search(BaseModel, frozen=True):
    """A candidate's finished stages, by their number."""

    candidate: Candidate
    stages: dict[int, Tuned]
    seconds: float

    @property
    def held_out(self) -> Errors:
        """The errors on the test rows of all its stages together."""
        return sum((tuned.held_out for tuned in self.stages.values()), Errors())


def run_search(problem: Problem, candidate: Candidate) -> Search:
    """Tune and score the candidate in each of its stages."""
    started = clock.perf_counter()
    stages = {stage: _run_stage(problem, candidate, stage) for stage in candidate.stages}
    return Search(candidate=candidate, stages=stages, seconds=clock.perf_counter() - started)


def tune(family: str, train: Rows, *, effort: Effort, seed: int, **fixed: Any) -> list[Trial]:
    """Every trial, scored in blocked folds of the training rows alone.

    The first trial is the family's first guess. Optuna's tree-structured Parzen estimator
    (Bergstra et al. 2011) proposes the others. `fixed` overrides the parameters of every trial.
    """
    definition = family_named(family)
    everything_is_fixed = bool(fixed) and fixed.keys() >= definition.space.keys()
    if definition.fits_itself or everything_is_fixed:
        return [Trial(params=definition.first | fixed, rmse=np.inf)]

    train = _thinned(train, effort.tuning_rows)
    inner_folds = [
        (train.at(fold.train), train.at(fold.test))
        for fold in time_folds(train.time, effort.inner_folds)
    ]

    def run_trial(proposed: Params) -> Trial:
        params = proposed | fixed
        errors = Errors()
        for inner_train, inner_test in inner_folds:
            model = fitted(family, params, inner_train.features, inner_train.target, seed=seed)
            errors += _errors(family, inner_test, model.predict(inner_test.features))
        return Trial(params=params, rmse=errors.rmse)

    space = dict(definition.space)
    if not space:
        return [run_trial({})]
    random_trials = max(MIN_RANDOM_TRIALS, effort.trials // TRIALS_PER_RANDOM_TRIAL)
    sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=random_trials)
    study = optuna.create_study(sampler=sampler)
    study.enqueue_trial(definition.first)
    trials = []
    for _ in range(effort.trials):
        proposal = study.ask(space)
        trial = run_trial(proposal.params)
        study.tell(proposal, trial.rmse)
        trials.append(trial)
    return trials


def require_any(searches: Sequence[Search]) -> Sequence[Search]:
    """The same searches. Raises `RuntimeError` if there are none, since all must have failed."""
    if not searches:
        raise RuntimeError("Every search failed. The run's log has the causes.")
    return searches


def ranked(
    searches: Iterable[Search], stage: int, among: Sequence[tuple[str, ...]]
) -> list[Search]:
    """These subjects' searches, best first by that stage's inner folds: never by its test rows."""
    rivals = [
        search
        for search in searches
        if stage in search.stages and search.candidate.subject in among
    ]
    require_any(rivals)
    # The name breaks ties, so that the order in which searches finished does not matter.
    return sorted(
        rivals, key=lambda search: (search.stages[stage].best.rmse, search.candidate.name)
    )


def _run_stage(problem: Problem, candidate: Candidate, stage: int) -> Tuned:
    family = candidate.family
    train, test = problem.rows(candidate.subject, stage)
    trials = tune(family, train, effort=problem.effort, seed=problem.seed, **candidate.fixed)
    unscored = Tuned(trials=trials, held_out=Errors())
    if len(test.target) == 0:  # the final stage
        return unscored

    started = clock.thread_time()
    model = fitted(family, unscored.best.params, train.features, train.target, seed=problem.seed)
    fit_seconds = clock.thread_time() - started
    predicted = model.predict(test.features)
    return Tuned(
        trials=trials,
        held_out=_errors(family, test, predicted),
        by_group=_errors_by_group(test, predicted),
        fit_seconds=fit_seconds,
        predicted=_as_base64(predicted) if problem.keeps_predictions else "",
    )


def _as_base64(predicted: Floats) -> str:
    return b64encode(np.asarray(predicted, STORED_PRECISION).tobytes()).decode()


def _thinned(rows: Rows, max_rows: int) -> Rows:
    """At most this many rows, evenly spread so that every season stays in."""
    row_count = len(rows.target)
    positions = np.linspace(0, row_count - 1, min(row_count, max_rows))
    return rows.at(positions.round().astype(int))


def _errors_by_group(test: Rows, predicted: Floats) -> list[Errors]:
    if test.groups is None:
        return []
    errors = []
    for group in range(test.groups.max() + 1):
        in_group = test.groups == group
        errors.append(Errors.of(test.target[in_group], predicted[in_group]))
    return errors


def _errors(family: str, test: Rows, predicted: Floats) -> Errors:
    """Of the records, or for a family that is judged by day, of each record's daily mean."""
    if not family_named(family).by_day:
        return Errors.of(test.target, predicted)
    _, day_of_row = np.unique(test.time.astype("datetime64[D]"), return_inverse=True)
    rows_per_day = np.bincount(day_of_row)
    daily_measured = np.bincount(day_of_row, test.target) / rows_per_day
    daily_predicted = np.bincount(day_of_row, predicted) / rows_per_day
    return Errors.of(daily_measured[day_of_row], daily_predicted[day_of_row])
