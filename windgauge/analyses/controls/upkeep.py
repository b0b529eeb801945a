"""When a model of the controls is due for a challenger, and which of the two is better."""

from datetime import datetime, timedelta

import numpy as np

from windgauge.analyses.controls.gram import turbine_sizes
from windgauge.analyses.controls.problem import QUORUM, controls_and_rest
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.config.options import as_moment
from windgauge.data.arrays import fingerprint
from windgauge.data.farm import PowerMatrix
from windgauge.modelling.metrics import Errors
from windgauge.modelling.stored import Pedigree, StoredModel

HELD_OUT = timedelta(days=14)
DRIFT_WAIT = timedelta(days=7)  # less new data than this shows the weather, not drift
MIN_ROWS = 50


def question(request: ControlsRequest) -> str:
    """Models that answer different questions cannot be compared."""
    return fingerprint(request.k[-1], sorted(request.include), sorted(request.exclude))


def contest_start(champion: Pedigree, newest: datetime) -> datetime:
    """Neither model has seen the time from here on, and the challenger gets as much again."""
    return newest - min(HELD_OUT, (newest - champion.trained_until) / 2)


def errors_on(model: StoredModel, pedigree: Pedigree, matrix: PowerMatrix) -> Errors | None:
    """On the turbines that the model knows, and on rows that do not depend on its controls."""
    power = np.full((len(matrix.time), len(pedigree.turbines)), np.nan, np.float32)
    for j, name in enumerate(pedigree.turbines):
        if name in matrix.turbines:
            power[:, j] = matrix.power_kw[:, matrix.turbines.index(name)]
    running = np.isfinite(matrix.power_kw).sum(axis=1)
    used = running >= max(min(QUORUM * len(matrix.turbines), np.median(running)), 2)
    if used.sum() < MIN_ROWS:
        return None
    own = PowerMatrix(matrix.time, tuple(pedigree.turbines), power).at(used)
    controls, rest = controls_and_rest(own, model.manifest.inputs, np.array(pedigree.sizes))
    return Errors.of(rest, model.predict(controls)[:, 0])


def pedigree_of(
    matrix: PowerMatrix, request: ControlsRequest, *, rmse_kw: float, model: StoredModel
) -> Pedigree:
    return Pedigree(
        question=question(request),
        trained_until=as_moment(matrix.time[-1].item()),
        relative_rmse=rmse_kw / max(float(np.sqrt(np.mean(model.targets**2))), 1e-9),
        turbines=list(matrix.turbines),
        sizes=turbine_sizes(matrix.power_kw).tolist(),
    )


def drift(errors: Errors, pedigree: Pedigree, model: StoredModel) -> float:
    """The error now over the error then.

    Windy weeks miss by more kW and calm ones by a larger share, so the smaller ratio counts.
    """
    then_kw = np.sqrt(np.mean(model.targets**2))
    level_kw = max(np.sqrt(errors.measured_squared / errors.rows), then_kw)
    return float(errors.rmse / max(pedigree.relative_rmse * level_kw, 1e-9))
