"""The likeliest true direction and yaw, given noisy ones (regression calibration).

A vane reads the direction minus the nacelle's, and the controller steers by direction too. So among
records with one measured direction, those with more yaw have a true direction further that way. A
model of the raw signals takes that for deflection. Here the direction is first replaced by its
expectation given the upstream turbine's signals, and what error is left is unrelated to the yaw.
"""

from dataclasses import dataclass

import numpy as np

from windgauge.data.arrays import Floats, Mask
from windgauge.physics.angles import circular_mean_deg, signed_deg

SECTOR_MARGIN = 1.5  # fit on a wider sector, so that its edges do not select records by their noise
OUTLYING_MISALIGNMENT_DEG = 45  # this far from the median, the nacelle is not following the wind
MIN_USABLE_SHARE = 0.5  # of the sector's records; with fewer, the nacelle's signal is not trusted
NEIGHBOUR_STEPS = (-2, -1, 1, 2)  # in records
COMPASS_DEVIATION_CAP_DEG = 20  # so that one stuck compass does not set the noise of all
VARIANCE_FLOOR_DEG2 = 1e-9  # keeps noiseless data from dividing by zero
MIN_VANE_SHARE = 0.7  # of the records, for the vane to set the yaw's scale
UNSTEERED_TARGET_DEG = 1  # a target up to this counts as none
MAX_YAW_DEG = 50  # no running turbine is steered so far


@dataclass(frozen=True)
class UpstreamSignals:
    """The upstream turbine's angles, each of shape (times,), and NaN where it is missing."""

    nacelle_deg: Floats  # from the pair's bearing
    wind_direction_deg: Floats  # from the pair's bearing
    vane_deg: Floats
    target_deg: Floats  # the yaw offset that the controller asked for


def calibrated(
    compasses_deg: Floats, upstream: UpstreamSignals, half_sector_deg: float
) -> tuple[Floats, Floats]:
    """The direction from the pair's bearing, and the yaw in the vane's own sign and scale.

    `compasses_deg` is (times, compasses): other turbines' wind directions, from the bearing. The
    misalignment, their mean minus the nacelle's direction, is regressed on the upstream turbine's
    signals. Part of the residual is the compasses' noise, and that part is taken out of both the
    direction and the misalignment. Both results are (times,), in degrees.
    """
    direction_deg = signed_deg(circular_mean_deg(compasses_deg))
    near_sector = np.abs(direction_deg) < SECTOR_MARGIN * half_sector_deg
    misalignment_deg = signed_deg(direction_deg - upstream.nacelle_deg)
    from_median_deg = misalignment_deg - _median(misalignment_deg, near_sector)
    usable = near_sector & (np.abs(from_median_deg) < OUTLYING_MISALIGNMENT_DEG)
    if usable.sum() < MIN_USABLE_SHARE * near_sector.sum() or not usable.any():
        return direction_deg, upstream.vane_deg

    residual_deg = _regression_residual(misalignment_deg, upstream, usable)
    error_deg = _expected_compass_error(residual_deg, compasses_deg, direction_deg, usable)
    yaw_deg: Floats = misalignment_deg - error_deg
    if np.isfinite(upstream.vane_deg[usable]).mean() > MIN_VANE_SHARE:
        yaw_deg = _on_vane_scale(yaw_deg, misalignment_deg, upstream.vane_deg, usable)
    else:
        is_steered = np.abs(upstream.target_deg) > UNSTEERED_TARGET_DEG
        yaw_deg = yaw_deg - _median(yaw_deg, usable & ~is_steered)
    return direction_deg - error_deg, np.where(np.abs(yaw_deg) < MAX_YAW_DEG, yaw_deg, np.nan)


def _regression_residual(
    misalignment_deg: Floats, upstream: UpstreamSignals, usable: Mask
) -> Floats:
    """What least squares on the upstream turbine's signals leaves of the misalignment."""
    nacelle_deg = upstream.nacelle_deg
    vane_deg = upstream.vane_deg
    predictors = [
        vane_deg,
        upstream.target_deg,
        signed_deg(upstream.wind_direction_deg - nacelle_deg),
    ]
    # The nacelle is slow to follow a change, so the neighbouring records' readings help too.
    for step in NEIGHBOUR_STEPS:
        predictors.append(signed_deg(np.roll(nacelle_deg, step) - nacelle_deg))
        predictors.append(np.roll(vane_deg, step) - vane_deg)
    # Once centred, a missing value becomes zero: the median stands in for it.
    centred = [np.nan_to_num(values - _median(values, usable)) for values in predictors]
    design = np.column_stack([np.ones(len(misalignment_deg)), *centred])
    coefficients, *_ = np.linalg.lstsq(design[usable], misalignment_deg[usable])
    return np.asarray(misalignment_deg - design @ coefficients)


def _expected_compass_error(
    residual_deg: Floats, compasses_deg: Floats, direction_deg: Floats, usable: Mask
) -> Floats:
    """The part of each residual that is noise in the compasses' mean.

        error = residual × noise variance / (noise variance + variance of the true residual)

    The noise variance is the pooled variance between the compasses, over the number that report.
    """
    reporting = np.isfinite(compasses_deg).sum(axis=1)
    degrees_of_freedom = (reporting[usable] - 1).sum()
    if not degrees_of_freedom:
        # One compass alone, taken to be as noisy as the upstream turbine's.
        return residual_deg / 2
    deviations_deg = signed_deg(compasses_deg - direction_deg[:, None])
    deviations_deg = deviations_deg.clip(-COMPASS_DEVIATION_CAP_DEG, COMPASS_DEVIATION_CAP_DEG)
    sum_of_squares = np.nansum(deviations_deg**2, axis=1)
    pooled_variance = sum_of_squares[usable].sum() / degrees_of_freedom
    noise_variance = pooled_variance / reporting.clip(1)
    true_variance = max(np.var(residual_deg[usable]) - noise_variance[usable].mean(), 0)
    total_variance = noise_variance + true_variance + VARIANCE_FLOOR_DEG2
    return np.asarray(residual_deg * noise_variance / total_variance)


def _on_vane_scale(
    yaw_deg: Floats, misalignment_deg: Floats, vane_deg: Floats, usable: Mask
) -> Floats:
    """The yaw with the vane's zero, sign and gain.

    The slope is an instrumental-variable estimate, cov(vane, misalignment) / cov(yaw,
    misalignment). The calibrated yaw holds some of the vane's noise, which would bias least
    squares; the measured misalignment holds none.
    """
    rows = usable & np.isfinite(vane_deg)
    vane_covariance = np.cov(vane_deg[rows], misalignment_deg[rows])[0, 1]
    yaw_covariance = np.cov(yaw_deg[rows], misalignment_deg[rows])[0, 1]
    slope = vane_covariance / yaw_covariance
    return np.asarray(vane_deg[rows].mean() + slope * (yaw_deg - yaw_deg[rows].mean()))


def _median(values: Floats, rows: Mask) -> float:
    """The median of these rows' finite values, or 0 if they have none."""
    finite = values[rows & np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else 0.0
