"""The rows that every set of controls is scored on, and what each set must predict."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from windgauge.analyses.controls.gram import farm_level, turbine_sizes
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.data.arrays import Floats, fingerprint
from windgauge.data.errors import InputError, listed
from windgauge.data.farm import PowerMatrix
from windgauge.modelling.effort import EFFORTS, Effort
from windgauge.modelling.folds import Fold, time_folds, with_final
from windgauge.modelling.imputer import Imputer
from windgauge.modelling.search import Rows

QUORUM = 0.8  # of the turbines, valid at a time for it to be used
MIN_ROWS = 200
DEAD_SHARE = 0.02


@dataclass(frozen=True)
class ControlsProblem:
    matrix: PowerMatrix
    stages: list[Fold]
    effort: Effort
    seed: int
    rows_total: int
    warnings: list[str]
    keeps_predictions: bool = False

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint("controls", self.matrix.fingerprint)

    @cached_property
    def _sizes(self) -> list[Floats]:
        return [turbine_sizes(self.matrix.power_kw[stage.train]) for stage in self.stages]

    def columns(self, controls: tuple[str, ...], stage: int) -> tuple[Floats, Floats]:
        """The controls' power, with its gaps, and the rest's total, on all rows."""
        return controls_and_rest(self.matrix, controls, self._sizes[stage])

    def rows(self, subject: tuple[str, ...], stage: int) -> tuple[Rows, Rows]:
        controls, rest = self.columns(subject, stage)
        train, test = self.stages[stage].train, self.stages[stage].test
        filled, time = Imputer().fit(controls[train]).transform(controls), self.matrix.time
        return Rows(time[train], filled[train], rest[train]), Rows(
            time[test], filled[test], rest[test]
        )


def controls_and_rest(
    matrix: PowerMatrix, controls: tuple[str, ...], sizes: Floats
) -> tuple[Floats, Floats]:
    """An absent turbine of the rest counts as the others of the rest do, never as a control."""
    chosen = [matrix.turbines.index(name) for name in controls]
    rest = np.setdiff1d(np.arange(len(matrix.turbines)), chosen)
    power, sizes = matrix.power_kw[:, rest], sizes[rest]
    absent = np.isnan(power) @ sizes
    total = np.nansum(power, axis=1, dtype=float) + farm_level(power, sizes) * absent
    return matrix.power_kw[:, chosen], total


def prepare(matrix: PowerMatrix, request: ControlsRequest) -> ControlsProblem:
    request.check(matrix.turbines)
    valid = np.isfinite(matrix.power_kw)
    alive = (matrix.power_kw > 0).mean(axis=0) >= DEAD_SHARE
    names = tuple(name for name, lives in zip(matrix.turbines, alive, strict=True) if lives)
    dead, warnings = sorted({*matrix.turbines} - {*names}), []
    if needed := [name for name in request.include if name in dead]:
        raise InputError(f"{listed(needed)} hardly ran in this period. Drop it from --include.")
    if len(names) < 2:
        raise InputError("Fewer than two turbines ran in this period. Choose another period.")
    if dead:
        warnings.append(f"Left out, with almost no valid production: {listed(dead)}.")
    request.model_copy(update={"exclude": [n for n in request.exclude if n in names]}).check(names)

    running = valid[:, alive].sum(axis=1)
    usual = ceil(QUORUM * len(names))
    # More than k must be valid, so that every set has something left to predict.
    quorum = max(min(usual, int(np.median(running))), request.k[-1] + 1)
    if quorum < usual:
        warnings.append(
            f"Turbines are often out, so a time is used when {quorum} of {len(names)} are valid."
        )
    used = running >= quorum
    if used.sum() < MIN_ROWS:
        raise InputError(
            f"There is too little data for the folds: {used.sum()} timestamps have {quorum} or "
            f"more valid turbines, and {MIN_ROWS} are needed. Load more data, widen --start and "
            "--end, or lower --k."
        )
    time, effort = matrix.time[used], EFFORTS[request.effort]
    if time[-1] - time[0] < np.timedelta64(90, "D"):
        warnings.append("The data span under three months: the choice may not suit other seasons.")
    return ControlsProblem(
        matrix=PowerMatrix(time, names, matrix.power_kw[np.ix_(used, alive)]),
        stages=with_final(time_folds(time, effort.outer_folds), len(time)),
        effort=effort,
        seed=request.seed,
        rows_total=len(matrix.time),
        warnings=warnings,
    )
