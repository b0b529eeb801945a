"""The sums of products that score every set of controls.

For a linear model, predicting the rest of the farm from some controls leaves the same residuals
as predicting the whole farm from them. So one Gram matrix serves all sets. With G the turbines'
sums of products and g their products with the farm's total, a set S leaves unexplained

    1 − g_Sᵀ (G_SS)⁻¹ g_S

of the total's variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.controls.farm_level import farm_level, turbine_sizes
from windgauge.data.arrays import Floats, Ints

# A column with less than this share of its variance left is a copy of others, or dead.
COLLINEAR = 1e-9
CONSTANT_SHARE = 1e-18  # of the total's sum of squares: a turbine with less varies by rounding only
# These two only keep divisions defined.
MIN_TOTAL_SQUARES = 1e-12
MIN_TURBINE_SQUARES = 1e-300


@dataclass(frozen=True)
class Gram:
    """Centred, and scaled so that each live turbine and the farm's total have unit variance."""

    turbines: Floats  # G, of shape (turbines, turbines)
    with_total: Floats  # g, of shape (turbines,)
    unexplained: float  # the share of the total's variance that is left

    def given(self, controls: Sequence[int]) -> "Gram":
        """The partial covariances once these columns are in the model, by Gaussian elimination."""
        turbines = self.turbines
        with_total = self.with_total
        unexplained = self.unexplained
        for control in controls:
            variance = turbines[control, control]
            if variance > COLLINEAR:
                slopes = turbines[control] / variance
                unexplained -= float(with_total[control] ** 2 / variance)
                with_total = with_total - slopes * with_total[control]
                turbines = turbines - np.outer(slopes, turbines[control])
        return Gram(turbines, with_total, unexplained)

    def among(self, columns: Sequence[int]) -> "Gram":
        """Only these turbines as possible controls, numbered anew from 0."""
        index = np.array(columns, dtype=int)
        return Gram(self.turbines[np.ix_(index, index)], self.with_total[index], self.unexplained)

    def after_adding_each(self) -> Floats:
        """For each turbine, the share left unexplained if it alone were added as a control."""
        variances = np.diag(self.turbines)
        explained = self.with_total**2 / np.maximum(variances, COLLINEAR)
        return self.unexplained - np.where(variances > COLLINEAR, explained, 0)

    def scores(self, sets: Ints) -> Floats:
        """The share left unexplained by each row of `sets`, which is (sets, controls)."""
        blocks = self.turbines[sets[:, :, None], sets[:, None, :]]
        with_total = self.with_total[sets]
        ridge = COLLINEAR * np.eye(sets.shape[1])
        slopes = np.linalg.solve(blocks + ridge, with_total[:, :, None]).squeeze(axis=2)
        return np.asarray(self.unexplained - (slopes * with_total).sum(axis=1))


def gram_of(power_kw: Floats, *, k: int) -> Gram:
    """The Gram matrix for sets of `k` controls, from (times, turbines) with NaN in its gaps.

    A gap is filled from the farm's level, which would make an often-absent turbine look like a
    perfect control. So each gap also adds the variance that losing one of k controls costs:
    (2k − 1) / (k − 1) times the turbine's variance about that level. A lone control has no
    stand-in, so there a gap costs its whole variance.
    """
    valid = np.isfinite(power_kw)
    sizes = turbine_sizes(power_kw)
    filled_kw = np.outer(farm_level(power_kw, sizes), sizes)
    valid_counts = np.maximum(valid.sum(axis=0), 1)
    variance_about_level = np.nansum((power_kw - filled_kw) ** 2, axis=0) / valid_counts
    np.copyto(filled_kw, power_kw, where=valid)
    filled_kw -= filled_kw.mean(axis=0)

    products = filled_kw.T @ filled_kw
    with_total = products.sum(axis=1)
    total_squares = max(float(with_total.sum()), MIN_TOTAL_SQUARES)

    if k > 1:
        variance_per_gap = variance_about_level * (2 * k - 1) / (k - 1)
    else:
        variance_per_gap = np.diag(products) / len(filled_kw)
    gap_counts = (~valid).sum(axis=0)
    products[np.diag_indices_from(products)] += gap_counts * variance_per_gap

    turbine_squares = np.diag(products)
    varies = turbine_squares > CONSTANT_SHARE * total_squares
    scale = np.where(varies, 1 / np.sqrt(np.maximum(turbine_squares, MIN_TURBINE_SQUARES)), 0)
    return Gram(
        turbines=products * np.outer(scale, scale),
        with_total=with_total * scale / np.sqrt(total_squares),
        unexplained=1.0,
    )
