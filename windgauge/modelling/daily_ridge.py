"""A regression of one turbine on its controls that cares more for days than for records.

Least squares on ten-minute records leans on the nearest neighbour, which shares its gusts, and so
inherits all of that neighbour's drift. Counting each day's mean error again, and shrinking towards
the plain mean of the controls, spreads the weight. Random Fourier features (Rahimi and Recht 2007)
of the wind's strength, direction and pattern across the farm add wakes. Unlike trees, it does not
shrink a windier period towards the mean.
"""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats

CONTEXT = ("epoch_days", "direction_sin", "direction_cos")
KNOTS = 9


def scatter_kw(expected_kw: Floats, top_kw: float) -> Floats:
    """The shape of a turbine's scatter: widest at half load, narrow at both ends."""
    load = expected_kw / top_kw
    return np.asarray(top_kw * np.sqrt((load + 0.03).clip(0.03) * (1.15 - load).clip(0.07)))


class DailyRidge(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """With `context`, the first three columns are `CONTEXT`, in order of time."""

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

    def fit(self, X: Floats, y: Floats) -> Self:
        features, target = validate_data(self, X, y, dtype=float, y_numeric=True)
        controls = features[:, 3 * self.context :]
        count, rng = controls.shape[1], check_random_state(self.random_state)
        self.top_ = max(float(np.abs(target).max()), 1e-9)
        centred = controls - controls.mean(axis=0)
        products = centred.T @ centred
        self.rough_ = np.linalg.solve(
            products + np.diag(1e-4 * np.diag(products) + 1e-9), centred.T @ target
        )
        self.rough_offset_ = target.mean() - controls.mean(axis=0) @ self.rough_
        _, pattern, scatter = self._pattern(controls[:: 1 + len(target) // 2000])
        self.pattern_mean_ = pattern.mean(axis=0)
        self.pattern_size_ = float(np.sqrt(pattern.var(axis=0).sum())) + 1e-9
        self.scatter_mean_ = float(scatter.mean())
        self.frequencies_ = rng.normal(size=(self.waves, count + 1 + 4 * self.context)).astype("f4")
        self.phases_ = rng.uniform(0, 2 * np.pi, (self.waves, 1)).astype("f4")

        terms = self._terms(features)
        self.terms_mean_, self.intercept_ = terms.mean(axis=0, dtype=float), target.mean()
        terms -= self.terms_mean_.astype(np.float32)
        # The level's share comes out first, or single precision would lose the rest beside it.
        level, rest = terms[:, 0].astype(float), target - self.intercept_
        slope = float(level @ rest / max(level @ level, 1e-12))
        rest = (rest - slope * level).astype(np.float32)
        products, with_target = (terms.T @ terms).astype(float), (rest @ terms).astype(float)
        spread = np.diag(products)[1 : count + 1].mean() / len(target)
        if self.context and self.day_weight:
            firsts = np.flatnonzero(np.diff(np.floor(features[:, 0]), prepend=-np.inf))
            root = np.sqrt(np.diff([*firsts, len(target)]))
            days = np.add.reduceat(terms.T, firsts, axis=1) / root
            products += self.day_weight * days @ days.T
            with_target += self.day_weight * days @ (np.add.reduceat(rest, firsts) / root)
        penalty = np.full(terms.shape[1], self.smooth)
        penalty[0], penalty[1 : count + 1] = 0, self.shrink * spread
        penalty *= len(target) * (1 + self.day_weight * self.context)
        self.coef_ = np.linalg.solve(products + np.diag(penalty + 1e-6), with_target)
        self.coef_[0] += slope
        own = self.coef_[1 : count + 1]
        self.control_weights_ = (self.coef_[0] / count + own - own.mean()) * controls.mean(axis=0)
        return self

    def predict(self, X: Floats) -> Floats:
        check_is_fitted(self)
        features = validate_data(self, X, dtype=float, reset=False)
        parts = np.array_split(features, 1 + len(features) // 20_000)
        linear = np.concatenate([np.einsum("ij,j", self._terms(p), self.coef_) for p in parts])
        return np.asarray(linear - self.terms_mean_ @ self.coef_ + self.intercept_)

    def _pattern(self, controls: Floats) -> tuple[Floats, Floats, Floats]:
        """A first guess at the load, which controls are above the others, and the usual scatter."""
        rough = controls @ self.rough_ + self.rough_offset_
        scatter = scatter_kw(rough, self.top_)
        pattern = (controls - controls.mean(axis=1, keepdims=True)) / scatter.astype("f4")[:, None]
        return rough / self.top_, pattern, scatter

    def _terms(self, features: Floats) -> Floats:
        """In single precision, which halves the time."""
        controls = features[:, 3 * self.context :].astype(np.float32)
        count, (load, pattern, scatter) = controls.shape[1], self._pattern(controls)
        terms = np.empty((len(load), count + 1 + KNOTS + self.waves), np.float32, order="F")
        terms[:, 0] = controls.mean(axis=1)
        terms[:, 1 : count + 1] = controls - terms[:, :1]
        knot = load.clip(0, 1) * (KNOTS - 1) - np.arange(KNOTS)[:, None]
        terms[:, count + 1 : count + 1 + KNOTS] = 5 * (1 - np.abs(knot.T)).clip(0)
        if self.waves:
            # These factors are inverse length scales: how fast the relation may change with each.
            state = [4 * load[:, None], 0.8 / self.pattern_size_ * (pattern - self.pattern_mean_)]
            if self.context:
                hour = (2 * np.pi * (features[:, :1] % 1)).astype(np.float32)
                state += [2.5 * features[:, 1:3], 0.5 * np.sin(hour), 0.5 * np.cos(hour)]
            waves = terms[:, -self.waves :].T
            np.matmul(self.frequencies_, np.concatenate(state, 1, dtype=np.float32).T, out=waves)
            waves += self.phases_
            np.cos(waves, out=waves)
            waves *= (scatter / self.scatter_mean_).astype(np.float32)
        return terms
