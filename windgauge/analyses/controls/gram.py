"""The sums of products that score every set of controls.

For a linear model, predicting the rest of the farm from some controls leaves the same residuals
as predicting the whole farm from them. So one Gram matrix serves all sets.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.data.arrays import Floats, Ints

# A column with less than this share of its variance left is a copy of others, or dead.
COLLINEAR = 1e-9


@dataclass(frozen=True)
class Gram:
    """Centred, and scaled so that each live turbine and the farm's total have unit variance."""

    turbines: Floats
    with_total: Floats
    unexplained: float

    def given(self, controls: Sequence[int]) -> "Gram":
        """What is left once these controls are in the model."""
        turbines, with_total, unexplained = self.turbines, self.with_total, self.unexplained
        for j in controls:
            if turbines[j, j] > COLLINEAR:
                weights = turbines[j] / turbines[j, j]
                unexplained -= float(with_total[j] ** 2 / turbines[j, j])
                with_total = with_total - weights * with_total[j]
                turbines = turbines - np.outer(weights, turbines[j])
        return Gram(turbines, with_total, unexplained)

    def among(self, columns: Sequence[int]) -> "Gram":
        index = np.array(columns, dtype=int)
        return Gram(self.turbines[np.ix_(index, index)], self.with_total[index], self.unexplained)

    def after_adding_each(self) -> Floats:
        own = np.diag(self.turbines)
        gain = np.where(own > COLLINEAR, self.with_total**2 / np.maximum(own, COLLINEAR), 0)
        return self.unexplained - gain

    def scores(self, sets: Ints) -> Floats:
        """The share of the total's variance that each row's set leaves unexplained."""
        blocks = self.turbines[sets[:, :, None], sets[:, None, :]]
        right = self.with_total[sets]
        weights = np.linalg.solve(blocks + COLLINEAR * np.eye(sets.shape[1]), right[:, :, None])
        return np.asarray(self.unexplained - (weights[:, :, 0] * right).sum(axis=1))


def turbine_sizes(power_kw: Floats) -> Floats:
    """Each turbine's usual power relative to the farm's mean at the same times."""
    valid = np.isfinite(power_kw)
    farm = np.nansum(power_kw, axis=1, dtype=float) / np.maximum(valid.sum(axis=1), 1)
    own = np.nansum(power_kw, axis=0, dtype=float)
    return np.asarray(np.maximum(own, 0) / np.maximum(farm @ valid, 1e-9))


def farm_level(power_kw: Floats, sizes: Floats) -> Floats:
    """Power per unit of size among the turbines that are valid at each time."""
    running = np.isfinite(power_kw) @ sizes
    total = np.nansum(power_kw, axis=1, dtype=float)
    return np.asarray(np.divide(total, running, out=np.zeros_like(total), where=running > 0))


def gram_of(power_kw: Floats, *, k: int) -> Gram:
    """From a time × turbine matrix with gaps.

    A gap is filled from the farm's level, which would make an often-absent turbine look like a
    perfect control. So each gap also adds the variance that losing one of k controls costs:
    (2k − 1) / (k − 1) times the turbine's own scatter about that level.
    """
    valid, sizes = np.isfinite(power_kw), turbine_sizes(power_kw)
    filled = np.outer(farm_level(power_kw, sizes), sizes)
    scatter = np.nansum((power_kw - filled) ** 2, axis=0) / np.maximum(valid.sum(axis=0), 1)
    np.copyto(filled, power_kw, where=valid)
    filled -= filled.mean(axis=0)
    products = filled.T @ filled
    with_total = products.sum(axis=1)
    total = max(float(with_total.sum()), 1e-12)
    cost = scatter * (2 * k - 1) / (k - 1) if k > 1 else np.diag(products) / len(filled)
    products[np.diag_indices_from(products)] += (~valid).sum(axis=0) * cost
    variance = np.diag(products)
    scale = np.where(variance > 1e-18 * total, 1 / np.sqrt(np.maximum(variance, 1e-300)), 0)
    return Gram(products * np.outer(scale, scale), with_total * scale / np.sqrt(total), 1.0)
