"""A regression of one turbine on its controls that cares more for days than for records.

Least squares on ten-minute records leans on the nearest neighbour, which shares its gusts, and so
inherits all of that neighbour's drift. Counting each day's mean error again, and shrinking towards
the plain mean of the controls, spreads the weight. Random Fourier features (Rahimi and Recht 2007)
of the wind's strength, direction and pattern across the farm add wakes. Unlike trees, it does not
shrink a windier period towards the mean.

The regression is linear in these terms, which are the columns of its design matrix:

| terms      | how many      | what they are                                  | penalty  |
| ---------- | ------------- | ---------------------------------------------- | -------- |
| level      | 1             | the mean power of the controls, in kW          | none     |
| deviations | one a control | its power less the level, in kW                | `shrink` |
| hats       | `KNOTS`       | a piecewise-linear function of the load        | `smooth` |
| waves      | `waves`       | cos(frequencies · state + phase) × the scatter | `smooth` |
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats

CONTEXT = ("epoch_days", "direction_sin", "direction_cos")
EPOCH_DAYS_COLUMN = 0
DIRECTION_COLUMNS = slice(1, 3)

LEVEL_TERM = 0  # its column in the design matrix
KNOTS = 9  # evenly spaced from no load to full load
HAT_HEIGHT = 5  # taller than a wave, so that the same penalty restrains the hats less

# Inverse length scales of the waves: how fast the relation may change with each part of the state.
LOAD_FREQUENCY = 4
PATTERN_FREQUENCY = 0.8
DIRECTION_FREQUENCY = 2.5
HOUR_FREQUENCY = 0.5
CONTEXT_STATE_COLUMNS = 4  # the sine and cosine of the direction, and of the hour

# The scatter's parabola reaches zero just outside the range of loads, and is kept from doing so.
SCATTER_LOW_MARGIN = 0.03
SCATTER_HIGH_ROOT = 1.15
SCATTER_HIGH_MARGIN = 0.07

# Each of these only keeps a division or a solve defined, with twin or dead turbines.
FIRST_GUESS_RIDGE = 1e-4  # as a share of each control's sum of squares
MIN_PENALTY = 1e-6
MIN_SUM_OF_SQUARES = 1e-12
TINY = 1e-9

PATTERN_SAMPLE_ROWS = 2000  # enough for a mean and a standard deviation
PREDICTION_BATCH_ROWS = 20_000  # bounds the memory of the design matrix


def scatter_kw(expected_kw: Floats, top_kw: float) -> Floats:
    """The shape of a turbine's scatter: widest at half load, narrow at both ends.

    It is top_kw × √((load + 0.03) (1.15 − load)), where load = expected_kw / top_kw, and `top_kw`
    is the turbine's highest power. It is proportional to a standard deviation, not equal to one.
    """
    load = expected_kw / top_kw
    above_idle = (load + SCATTER_LOW_MARGIN).clip(SCATTER_LOW_MARGIN)
    below_rated = (SCATTER_HIGH_ROOT - load).clip(SCATTER_HIGH_MARGIN)
    return np.asarray(top_kw * np.sqrt(above_idle * below_rated))


class _NormalEquations(NamedTuple):
    """Some rows' part in them."""

    products: Floats
    with_target: Floats
    record_squares: Floats  # each term's sum of squares, without the days' weight


class DailyRidge(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Ridge regression of a turbine's power on the terms in this module's table. It minimises

        Σ_records residual² + day_weight × Σ_days records × (mean residual)² + Σ penalty × coef²

    Parameters:
        day_weight: how much the daily means count beside the records. It needs `context`.
        shrink: the pull towards weighting all controls equally, relative to the mean variance of
            their deviations.
        smooth: the penalty, per record, on the hats and the waves.
        waves: how many random Fourier features.
        context: whether the first three columns are `CONTEXT`, with rows in order of time.
        random_state: the seed of the waves' frequencies and phases.

    After fitting, `control_weights_` is the mean power, in kW, that each control contributes
    through the level and the deviations.
    """

    def __init__(
        self,
        day_weight: float = 12.0,
        shrink: float = 0.25,
        smooth: float = 0.02,
        waves: int = 120,
        context: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.day_weight = day_weight
        self.shrink = shrink
        self.smooth = smooth
        self.waves = waves
        self.context = context
        self.random_state = random_state

    def fit(self, X: Floats, y: Floats, folds: Sequence[slice] = ()) -> Self:
        """Fit `y` (rows,), in kW, to `X`: any context, then each control's power in kW.

        `folds` cut all the rows into blocks of time. With them, `held_out_kw_` is each row's
        prediction by coefficients that never saw its block, at almost no further cost. The overall
        level is that of all rows, or leaving a block out would exaggerate that block's own.
        """
        features, target_kw = validate_data(self, X, y, dtype=float, y_numeric=True)
        controls_kw = self._controls_kw(features)
        control_count = controls_kw.shape[1]
        self._fit_first_guess(controls_kw, target_kw)
        self._fit_state_scales(controls_kw)
        self._draw_waves(control_count)
        self._fit_coefficients(features, target_kw, control_count, folds)

        deviation_coefs = self.coef_[_deviation_terms(control_count)]
        slopes = self.coef_[LEVEL_TERM] / control_count + deviation_coefs - deviation_coefs.mean()
        self.control_weights_ = slopes * controls_kw.mean(axis=0)
        return self

    def predict(self, X: Floats) -> Floats:
        """The turbine's expected power in kW, of shape (rows,)."""
        check_is_fitted(self)
        features = validate_data(self, X, dtype=float, reset=False)
        batches = np.array_split(features, 1 + len(features) // PREDICTION_BATCH_ROWS)
        uncentred_kw = np.concatenate(
            [np.einsum("ij,j", self._terms(batch), self.coef_) for batch in batches]
        )
        return np.asarray(uncentred_kw - self.terms_mean_ @ self.coef_ + self.intercept_)

    def _controls_kw(self, features: Floats) -> Floats:
        first_control = len(CONTEXT) if self.context else 0
        return features[:, first_control:]

    def _fit_first_guess(self, controls_kw: Floats, target_kw: Floats) -> None:
        """Plain least squares, which tells the hats and the waves roughly what the load is."""
        self.top_ = max(float(np.abs(target_kw).max()), TINY)
        centred = controls_kw - controls_kw.mean(axis=0)
        products = centred.T @ centred
        ridge = np.diag(FIRST_GUESS_RIDGE * np.diag(products) + TINY)
        self.guess_coef_ = np.linalg.solve(products + ridge, centred.T @ target_kw)
        self.guess_intercept_ = target_kw.mean() - controls_kw.mean(axis=0) @ self.guess_coef_

    def _fit_state_scales(self, controls_kw: Floats) -> None:
        """The usual pattern and scatter, so that the waves' length scales suit any farm."""
        stride = 1 + len(controls_kw) // PATTERN_SAMPLE_ROWS
        _, pattern, scatter = self._load_pattern_and_scatter(controls_kw[::stride])
        self.pattern_mean_ = pattern.mean(axis=0)
        self.pattern_size_ = float(np.sqrt(pattern.var(axis=0).sum())) + TINY
        self.scatter_mean_ = float(scatter.mean())

    def _draw_waves(self, control_count: int) -> None:
        """Normal frequencies and uniform phases approximate a Gaussian kernel on the state."""
        state_columns = 1 + control_count  # the load, and the pattern
        if self.context:
            state_columns += CONTEXT_STATE_COLUMNS
        rng = check_random_state(self.random_state)
        self.frequencies_ = rng.normal(size=(self.waves, state_columns)).astype(np.float32)
        self.phases_ = rng.uniform(0, 2 * np.pi, (self.waves, 1)).astype(np.float32)

    def _fit_coefficients(
        self, features: Floats, target_kw: Floats, control_count: int, folds: Sequence[slice]
    ) -> None:
        """Solve the penalised normal equations for all rows, and then without each fold."""
        terms = self._terms(features)
        self.terms_mean_ = terms.mean(axis=0, dtype=float)
        self.intercept_ = target_kw.mean()
        terms -= self.terms_mean_.astype(np.float32)

        # The level's share comes out first, or single precision would lose the rest beside it.
        level_kw = terms[:, LEVEL_TERM].astype(float)
        centred_kw = target_kw - self.intercept_
        level_slope = float(level_kw @ centred_kw / max(level_kw @ level_kw, MIN_SUM_OF_SQUARES))
        residual_kw = (centred_kw - level_slope * level_kw).astype(np.float32)

        parts = [
            self._normal_equations(features[rows], terms[rows], residual_kw[rows])
            for rows in folds or [slice(None)]
        ]
        products = np.sum([part.products for part in parts], axis=0)
        with_target = np.sum([part.with_target for part in parts], axis=0)
        squares = np.sum([part.record_squares for part in parts], axis=0)
        penalties = self._penalties(squares, control_count, len(target_kw))
        products += np.diag(penalties + MIN_PENALTY)
        self.coef_ = np.linalg.solve(products, with_target)
        self.coef_[LEVEL_TERM] += level_slope

        self.held_out_kw_ = np.empty(len(target_kw) if folds else 0)
        for rows, part in zip(folds, parts, strict=False):
            coef = np.linalg.solve(products - part.products, with_target - part.with_target)
            coef[LEVEL_TERM] += level_slope
            self.held_out_kw_[rows] = terms[rows] @ coef + self.intercept_

    def _normal_equations(
        self, features: Floats, terms: Floats, residual_kw: Floats
    ) -> "_NormalEquations":
        products = (terms.T @ terms).astype(float)
        with_target = (residual_kw @ terms).astype(float)
        record_squares = np.diag(products).copy()
        if self.context and self.day_weight:
            epoch_days = features[:, EPOCH_DAYS_COLUMN]
            daily_terms, daily_residual = _daily_sums(epoch_days, terms, residual_kw)
            products += self.day_weight * daily_terms @ daily_terms.T
            with_target += self.day_weight * daily_terms @ daily_residual
        return _NormalEquations(products, with_target, record_squares)

    def _penalties(self, squares: Floats, control_count: int, row_count: int) -> Floats:
        """One for each term. They grow with the loss, so a setting suits any amount of data."""
        deviations = _deviation_terms(control_count)
        deviation_variance = squares[deviations].mean() / row_count
        penalties = np.full(len(squares), self.smooth)
        penalties[LEVEL_TERM] = 0
        penalties[deviations] = self.shrink * deviation_variance
        weight_per_record = 1 + self.day_weight if self.context else 1
        penalties *= row_count * weight_per_record
        return penalties

    def _load_pattern_and_scatter(self, controls_kw: Floats) -> tuple[Floats, Floats, Floats]:
        """The first guess as a share of top power, the pattern, and the usual scatter in kW.

        The pattern, of shape (rows, controls), is how far each control lies above the mean of
        them all, in units of that scatter. Wakes show in it.
        """
        guess_kw = controls_kw @ self.guess_coef_ + self.guess_intercept_
        scatter = scatter_kw(guess_kw, self.top_)
        deviations_kw = controls_kw - controls_kw.mean(axis=1, keepdims=True)
        pattern = deviations_kw / scatter.astype(np.float32)[:, None]
        return guess_kw / self.top_, pattern, scatter

    def _terms(self, features: Floats) -> Floats:
        """The design matrix, (rows, terms). It is in single precision, which halves the time."""
        controls_kw = self._controls_kw(features).astype(np.float32)
        load, pattern, scatter = self._load_pattern_and_scatter(controls_kw)
        deviations = _deviation_terms(controls_kw.shape[1])
        hats = slice(deviations.stop, deviations.stop + KNOTS)

        terms = np.empty((len(load), hats.stop + self.waves), np.float32, order="F")
        terms[:, LEVEL_TERM] = controls_kw.mean(axis=1)
        terms[:, deviations] = controls_kw - terms[:, LEVEL_TERM, None]
        knots_away = load.clip(0, 1) * (KNOTS - 1) - np.arange(KNOTS)[:, None]
        terms[:, hats] = HAT_HEIGHT * (1 - np.abs(knots_away.T)).clip(0)
        if self.waves:
            waves = terms[:, hats.stop :].T  # a view, filled in place to spare copies
            np.matmul(self.frequencies_, self._state(features, load, pattern).T, out=waves)
            waves += self.phases_
            np.cos(waves, out=waves)
            waves *= (scatter / self.scatter_mean_).astype(np.float32)
        return terms

    def _state(self, features: Floats, load: Floats, pattern: Floats) -> Floats:
        """What the waves are functions of, in length scales: (rows, state columns)."""
        state = [
            LOAD_FREQUENCY * load[:, None],
            PATTERN_FREQUENCY / self.pattern_size_ * (pattern - self.pattern_mean_),
        ]
        if self.context:
            share_of_day = features[:, EPOCH_DAYS_COLUMN, None] % 1
            hour_angle = (2 * np.pi * share_of_day).astype(np.float32)
            state.append(DIRECTION_FREQUENCY * features[:, DIRECTION_COLUMNS])
            state.append(HOUR_FREQUENCY * np.sin(hour_angle))
            state.append(HOUR_FREQUENCY * np.cos(hour_angle))
        return np.concatenate(state, axis=1, dtype=np.float32)


def _deviation_terms(control_count: int) -> slice:
    """The deviations' columns in the design matrix."""
    return slice(LEVEL_TERM + 1, LEVEL_TERM + 1 + control_count)


def _daily_sums(epoch_days: Floats, terms: Floats, residual_kw: Floats) -> tuple[Floats, Floats]:
    """Each day's sums over √records, of shapes (terms, days) and (days,).

    The square of such a sum is records × (daily mean)², which is what the loss counts.
    """
    day_starts = np.flatnonzero(np.diff(np.floor(epoch_days), prepend=-np.inf))
    root_records = np.sqrt(np.diff([*day_starts, len(epoch_days)]))
    daily_terms = np.add.reduceat(terms.T, day_starts, axis=1) / root_records
    daily_residual = np.add.reduceat(residual_kw, day_starts) / root_records
    return daily_terms, daily_residual
