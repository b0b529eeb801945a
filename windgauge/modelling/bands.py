"""P10, P50 and P90 around a prediction, from the held-out residuals of similar predictions."""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel

from windgauge.data.arrays import Floats, Ints
from windgauge.modelling.folds import Fold

PROBABILITIES = (0.1, 0.5, 0.9)  # of a measurement falling below P10, P50 and P90
MAX_EQUAL_GROUPS = 25
MIN_GROUP_ROWS = 100  # leaves ten residuals beyond each of P10 and P90


class Band(BaseModel, frozen=True):
    """Quantiles of the residual (measured − predicted) as a function of the prediction."""

    predicted: list[float]  # each group's median prediction, ascending
    quantiles: list[list[float]]  # each group's residual at each of `PROBABILITIES`

    @classmethod
    def of(cls, predicted: Floats, measured: Floats) -> "Band":
        """Learn the band from held-out predictions. Rows predicted as NaN are left out.

        Both arrays have shape (rows,) and the target's unit.
        """
        residuals = measured - predicted
        groups = _groups_by_prediction(predicted)
        return cls(
            predicted=[float(np.median(predicted[rows])) for rows in groups],
            quantiles=[np.quantile(residuals[rows], PROBABILITIES).tolist() for rows in groups],
        )

    def around(self, predicted: Floats) -> Floats:
        """P10, P50 and P90, of shape (rows, 3), interpolating linearly between the groups."""
        offsets = [
            np.interp(predicted, self.predicted, quantile_by_group)
            for quantile_by_group in np.transpose(self.quantiles)
        ]
        return np.asarray(predicted[:, None] + np.column_stack(offsets))


def coverage(predicted: Floats, measured: Floats, folds: Sequence[Fold]) -> float:
    """The share of rows within P10 to P90, each fold's band being made from the other folds.

    `predicted` holds the held-out predictions, of shape (rows,). A sound band covers 0.8.
    """
    inside = []
    for fold in folds:
        other_folds = predicted.copy()
        other_folds[fold.test] = np.nan
        band = Band.of(other_folds, measured)
        p10, _, p90 = band.around(predicted[fold.test]).T
        inside.append((p10 <= measured[fold.test]) & (measured[fold.test] <= p90))
    return float(np.concatenate(inside).mean())


def _groups_by_prediction(predicted: Floats) -> list[Ints]:
    """The row numbers of each group, from the lowest predictions to the highest."""
    finite_count = np.isfinite(predicted).sum()
    ascending = np.argsort(predicted, kind="stable")[:finite_count]  # NaN sorts last
    group_count = np.clip(len(ascending) // MIN_GROUP_ROWS, 1, MAX_EQUAL_GROUPS)
    groups: list[Ints] = list(np.array_split(ascending, group_count))
    # Residuals shrink fast as power nears its rating, so the top needs finer groups.
    while len(groups[-1]) >= 2 * MIN_GROUP_ROWS:
        highest = groups.pop()
        groups.extend(np.array_split(highest, 2))
    return groups
