"""A stand-in for a control that drops out, from the controls that still run."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats, Ints

FIT_ROWS = 8_000
BATCH_CELLS = 2_000_000


class Imputer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Fills each NaN with its best linear prediction from the rest of its row.

    The mean and covariance come from expectation-maximisation, so no complete row is needed.
    scikit-learn's IterativeImputer does the like, at a regression per column and round.
    """

    def __init__(self, rounds: int = 3) -> None:
        self.rounds = rounds

    def fit(self, X: Floats, y: object = None) -> Self:
        known = validate_data(self, X, dtype=float, ensure_all_finite="allow-nan")
        known = known[:: -(-len(known) // FIT_ROWS)]
        filled, doubt = _rough_fill(known), np.zeros((known.shape[1],) * 2)
        for remaining in range(self.rounds if np.isnan(known).any() else 0, -1, -1):
            self.mean_ = filled.mean(axis=0)
            centred = filled - self.mean_
            covariance = (centred.T @ centred + doubt) / len(known)
            ridge = 1e-4 * np.diag(covariance) + 1e-9  # twins and dead turbines stay invertible
            self.precision_ = np.linalg.inv(covariance + np.diag(ridge))
            if remaining:
                doubt[:] = 0
                filled = self._filled(known, doubt)
        return self

    def transform(self, X: Floats) -> Floats:
        check_is_fitted(self)
        known = validate_data(self, X, dtype=float, ensure_all_finite="allow-nan", reset=False)
        return self._filled(known)

    def _filled(self, known: Floats, doubt: Floats | None = None) -> Floats:
        """`doubt` gathers the covariance of the filled values, which EM must add back."""
        filled = known.copy()
        for rows, gaps in _gap_batches(known):
            pull = np.nan_to_num(known[rows] - self.mean_) @ self.precision_
            cells = gaps[:, :, None], gaps[:, None, :]
            spread = np.linalg.inv(self.precision_[cells])
            shift = spread @ np.take_along_axis(pull, gaps, axis=1)[:, :, None]
            filled[rows[:, None], gaps] = self.mean_[gaps] - shift[:, :, 0]
            if doubt is not None:
                np.add.at(doubt, cells, spread)
        return filled

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _gap_batches(known: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Rows with equally many gaps, and the columns of those gaps."""
    missing = np.isnan(known)
    counts = missing.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        alike = np.flatnonzero(counts == count)
        for rows in np.array_split(alike, 1 + len(alike) * count**2 // BATCH_CELLS):
            yield rows, np.nonzero(missing[rows])[1].reshape(-1, count)


def _rough_fill(known: Floats) -> Floats:
    """Each gap as far from its column's mean, in spreads, as the rest of its row is."""
    present = ~np.isnan(known)
    counts = np.maximum(present.sum(axis=0), 1)
    mean = np.nansum(known, axis=0) / counts
    centred = np.nan_to_num(known - mean)
    spread = np.sqrt((centred**2).sum(axis=0) / counts)
    level = (centred / np.maximum(spread, 1e-12)).sum(axis=1) / np.maximum(present.sum(axis=1), 1)
    return np.where(present, known, mean + level[:, None] * spread)
