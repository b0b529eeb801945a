"""A stand-in for a control that drops out, from the controls that still run.

The columns are taken as jointly normal, with mean μ and precision (inverse covariance) P. Given a
row's observed columns o, its missing columns m have

    expectation  μ_m − (P_mm)⁻¹ P_mo (x_o − μ_o)        covariance  (P_mm)⁻¹
"""

from collections.abc import Iterator
from math import ceil
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats, Ints

MAX_FIT_ROWS = 8_000  # enough for a covariance; more are thinned evenly
BATCH_CELLS = 2_000_000  # bounds the memory of the matrices that are inverted together
RELATIVE_RIDGE = 1e-4  # of each variance: keeps the covariance of twin turbines invertible
ABSOLUTE_RIDGE = 1e-9  # and that of a dead turbine
MIN_STANDARD_DEVIATION = 1e-12  # so that a constant column can be standardised


class Imputer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Fills each NaN with its best linear prediction from the rest of its row.

    The mean and covariance come from `rounds` rounds of expectation-maximisation (Dempster, Laird
    and Rubin 1977), so no complete row is needed. scikit-learn's IterativeImputer does the like,
    at a regression per column and round.
    """

    def __init__(self, rounds: int = 3) -> None:
        self.rounds = rounds

    def fit(self, X: Floats, y: object = None) -> Self:
        """Estimate `mean_` and `precision_` from `X`, (rows, columns) with NaN in its gaps."""
        observed = validate_data(self, X, dtype=float, ensure_all_finite="allow-nan")
        stride = ceil(len(observed) / MAX_FIT_ROWS)
        observed = observed[::stride]
        column_count = observed.shape[1]

        gap_covariance = np.zeros((column_count, column_count))
        self._estimate_moments(_initial_fill(observed), gap_covariance)
        if np.isnan(observed).any():
            for _ in range(self.rounds):
                gap_covariance[:] = 0
                filled = self._fill(observed, gap_covariance)
                self._estimate_moments(filled, gap_covariance)
        return self

    def transform(self, X: Floats) -> Floats:
        """A copy of `X` with its gaps filled. A wholly empty row gets the columns' means."""
        check_is_fitted(self)
        observed = validate_data(self, X, dtype=float, ensure_all_finite="allow-nan", reset=False)
        return self._fill(observed)

    def _estimate_moments(self, filled: Floats, gap_covariance: Floats) -> None:
        """The maximisation step. Filled values vary too little; `gap_covariance` makes it up."""
        self.mean_ = filled.mean(axis=0)
        centred = filled - self.mean_
        covariance = (centred.T @ centred + gap_covariance) / len(filled)
        ridge = RELATIVE_RIDGE * np.diag(covariance) + ABSOLUTE_RIDGE
        self.precision_ = np.linalg.inv(covariance + np.diag(ridge))

    def _fill(self, observed: Floats, gap_covariance: Floats | None = None) -> Floats:
        """The expectation step. Each row's (P_mm)⁻¹ is added into `gap_covariance`, if given."""
        filled = observed.copy()
        for rows, gap_columns in _gap_batches(observed):
            # With zeros in the gaps, the product's missing columns are P_mo (x_o - μ_o).
            weighted = np.nan_to_num(observed[rows] - self.mean_) @ self.precision_
            weighted_at_gaps = np.take_along_axis(weighted, gap_columns, axis=1)
            gap_block = (gap_columns[:, :, None], gap_columns[:, None, :])
            conditional_covariance = np.linalg.inv(self.precision_[gap_block])
            shift = (conditional_covariance @ weighted_at_gaps[:, :, None]).squeeze(axis=2)
            filled[rows[:, None], gap_columns] = self.mean_[gap_columns] - shift
            if gap_covariance is not None:
                np.add.at(gap_covariance, gap_block, conditional_covariance)
        return filled

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _gap_batches(observed: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Rows with equally many gaps, (rows,), and the columns of those gaps, (rows, gaps)."""
    missing = np.isnan(observed)
    gaps_per_row = missing.sum(axis=1)
    for gap_count in np.unique(gaps_per_row[gaps_per_row > 0]):
        matching_rows = np.flatnonzero(gaps_per_row == gap_count)
        batch_count = 1 + len(matching_rows) * gap_count**2 // BATCH_CELLS
        for rows in np.array_split(matching_rows, batch_count):
            _, gap_columns = np.nonzero(missing[rows])
            yield rows, gap_columns.reshape(-1, gap_count)


def _initial_fill(observed: Floats) -> Floats:
    """Give each gap the mean z-score of the rest of its row."""
    present = ~np.isnan(observed)
    column_counts = np.maximum(present.sum(axis=0), 1)
    row_counts = np.maximum(present.sum(axis=1), 1)
    mean = np.nansum(observed, axis=0) / column_counts
    centred = np.nan_to_num(observed - mean)
    standard_deviation = np.sqrt((centred**2).sum(axis=0) / column_counts)
    z_scores = centred / np.maximum(standard_deviation, MIN_STANDARD_DEVIATION)
    row_z_score = z_scores.sum(axis=1) / row_counts
    return np.where(present, observed, mean + row_z_score[:, None] * standard_deviation)
