"""P10, P50 and P90 around a prediction, from the errors that its like made on held-out time."""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel

from windgauge.data.arrays import Floats
from windgauge.modelling.folds import Fold

SHARES = (0.1, 0.5, 0.9)
GROUPS, GROUP_ROWS = 25, 100


class Band(BaseModel, frozen=True):
    predicted: list[float]
    quantiles: list[list[float]]  # of the error, at each of those predictions

    @classmethod
    def of(cls, predicted: Floats, measured: Floats) -> "Band":
        order = np.argsort(predicted, kind="stable")[: np.isfinite(predicted).sum()]
        groups = np.array_split(order, np.clip(len(order) // GROUP_ROWS, 1, GROUPS))
        while len(groups[-1]) >= 2 * GROUP_ROWS:  # errors shrink fast as power nears its rating
            groups[-1:] = np.array_split(groups[-1], 2)
        return cls(
            predicted=[float(np.median(predicted[rows])) for rows in groups],
            quantiles=[
                np.quantile((measured - predicted)[rows], SHARES).tolist() for rows in groups
            ],
        )

    def around(self, predicted: Floats) -> Floats:
        """A column per share."""
        errors = [np.interp(predicted, self.predicted, own) for own in np.transpose(self.quantiles)]
        return np.asarray(predicted[:, None] + np.column_stack(errors))


def coverage(predicted: Floats, measured: Floats, folds: Sequence[Fold]) -> float:
    """The share of rows within P10 to P90, each fold's band being made from the other folds."""
    inside = []
    for fold in folds:
        others = predicted.copy()
        others[fold.test] = np.nan
        low, _, high = Band.of(others, measured).around(predicted[fold.test]).T
        inside.append((low <= measured[fold.test]) & (measured[fold.test] <= high))
    return float(np.concatenate(inside).mean())
