"""How far off a spell's lost energy may be, going by how far off the same source was before.

Each record has a scatter σ, which depends on its load, on which drivers are there, and on how well
its wind direction is known. Stretches of the turbine's own running time are then treated as stops.
For each length of stretch,

    z = (Σ made − Σ potential) / Σ σ

and the 90th percentile of |z| is kept. A spell's error is that percentile, at the spell's length,
times its own Σ σ. Nothing is assumed about how errors are distributed, or how long they last.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windgauge.data.arrays import Floats, Mask
from windgauge.modelling.sector_curves import Curve

LEVEL = 0.9
LENGTHS_H = (0.0, 1.0, 4.0, 16.0, 64.0, 256.0, 512.0)  # the first is one record
MIN_STRETCHES = 6  # of one length that do not overlap, for its percentile to count
MAX_STRETCHES = 2000
SCATTER_BINS = 20
SECTOR_DEG = 10
LEARNING_H = 48  # in a sector, after which what is unknown of its wakes is as large as the scatter
MIN_SCATTER_SHARE = 0.02  # of the mean scatter; even in a calm or at full power


def scatter_kw(
    power_kw: Floats, expected_kw: Floats, by_driver_kw: Floats, shares: Floats, is_learned: Mask
) -> tuple[Floats, Floats]:
    """Each record's σ; and the part of it that is the turbine's own. Both are (times,).

    With a record's drivers in the shares w, and C the covariance of their errors, σ grows with
    √(wᵀ C w). So a potential from far neighbours has a wider bar than one from the nearest. What
    all the drivers' errors have in common, the least of C's entries, is the turbine's own.
    """
    residual_kw = np.abs(power_kw - expected_kw)[is_learned]
    by_load_kw = Curve.of(expected_kw[is_learned], residual_kw, SCATTER_BINS)(expected_kw)
    by_load_kw = np.fmax(by_load_kw, max(MIN_SCATTER_SHARE * residual_kw.mean(), 1e-9))
    errors = ((power_kw[:, None] - by_driver_kw) / by_load_kw[:, None])[is_learned]
    is_known = np.isfinite(errors).astype(float)
    errors = np.nan_to_num(errors)
    covariance = errors.T @ errors / (is_known.T @ is_known).clip(1)
    spread = np.sqrt(((shares @ covariance) * shares).sum(axis=1).clip(1e-12))
    usual_spread = np.median(spread[is_learned])
    own_variance = covariance.min() if len(covariance) > 1 else covariance[0, 0] / 2
    own_spread = np.minimum(np.sqrt(max(own_variance, 0)), spread)
    return by_load_kw * spread / usual_spread, by_load_kw * own_spread / usual_spread


def direction_novelty(direction_deg: Floats, is_learned: Mask, step_hours: float) -> Floats:
    """The factor on σ for a sector whose wakes the model has had few hours to learn."""
    sectors = 360 // SECTOR_DEG
    sector = np.nan_to_num(direction_deg // SECTOR_DEG % sectors, nan=sectors).astype(int)
    hours = np.bincount(sector[is_learned], minlength=sectors + 1) * step_hours
    factors = np.sqrt(1 + LEARNING_H / (hours + LEARNING_H / 8))
    factors[sectors] = 1
    return np.asarray(factors[sector])


@dataclass(frozen=True)
class ErrorBars:
    """The 90th percentile of |z|, by the stretch's length in hours."""

    hours: Floats
    percentiles: Floats

    @classmethod
    def of(
        cls,
        residual_kw: Floats,
        sigma_kw: Floats,
        sensitivity_kw: Floats,
        level: Floats,
        step_hours: float,
    ) -> Self:
        """From running records in order of time, each array of shape (records,).

        `residual_kw` is before levelling. A stop freezes the `level` at its start, so each stretch
        is levelled by that of its first record.
        """
        residuals, sigmas, sensitivities = (
            np.append(0, np.cumsum(values)) for values in (residual_kw, sigma_kw, sensitivity_kw)
        )
        lengths = sorted({max(1, round(hours / step_hours)) for hours in LENGTHS_H})
        lengths = [1, *(rows for rows in lengths[1:] if rows * MIN_STRETCHES <= len(residual_kw))]
        percentiles = []
        for rows in lengths:
            count = len(residual_kw) - rows + 1
            first = np.arange(0, count, 1 + count // MAX_STRETCHES)
            last = first + rows
            levelling_kw = level[first] * (sensitivities[last] - sensitivities[first])
            error_kw = residuals[last] - residuals[first] - levelling_kw
            sigma_sum_kw = sigmas[last] - sigmas[first]
            # Weighted, since a calm says nothing of the stops that cost anything.
            percentiles.append(
                np.quantile(
                    np.abs(error_kw) / sigma_sum_kw,
                    LEVEL,
                    weights=sigma_sum_kw,
                    method="inverted_cdf",
                )
            )
        return cls(np.array(lengths) * step_hours, np.array(percentiles))

    def at(self, hours: Floats) -> Floats:
        """For spells of these lengths. One that is longer than any stretch gets the longest's."""
        return np.asarray(np.interp(np.log(hours), np.log(self.hours), self.percentiles))
