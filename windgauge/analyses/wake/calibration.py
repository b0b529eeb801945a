"""The likeliest true direction and yaw, given noisy ones (regression calibration).

A vane reads the direction minus the nacelle's, and the controller steers by direction too. So among
records with one measured direction, those with more yaw have a true direction further that way. A
model of the raw signals takes that for deflection. Here the direction is first replaced by its
expectation given the upstream turbine's signals, and what error is left is unrelated to the yaw.
"""

import numpy as np

from windgauge.data.arrays import Floats, Mask
from windgauge.physics.angles import circular_mean_deg, signed_deg


def calibrated(
    compasses: Floats,
    nacelle: Floats,
    vane: Floats,
    target: Floats,
    own_direction: Floats,
    half_sector_deg: float,
) -> tuple[Floats, Floats]:
    """The direction, and the yaw in the vane's own sign and scale. All are from the bearing."""
    mean = signed_deg(circular_mean_deg(compasses))
    near = np.abs(mean) < 1.5 * half_sector_deg
    misalignment = signed_deg(mean - nacelle)
    rows = near & (np.abs(misalignment - _middle(misalignment, near)) < 45)
    if rows.sum() < 0.5 * near.sum() or not rows.any():
        return mean, vane
    # The nacelle is slow to follow a change, so the neighbouring records' readings help too.
    hints = [vane, target, signed_deg(own_direction - nacelle)]
    for step in (-2, -1, 1, 2):
        hints += [signed_deg(np.roll(nacelle, step) - nacelle), np.roll(vane, step) - vane]
    design = np.column_stack(
        [np.ones(len(mean)), *(np.nan_to_num(h - _middle(h, rows)) for h in hints)]
    )
    surprise = misalignment - design @ np.linalg.lstsq(design[rows], misalignment[rows])[0]
    count = np.isfinite(compasses).sum(axis=1)
    scatter = np.nansum(signed_deg(compasses - mean[:, None]).clip(-20, 20) ** 2, axis=1)
    if freedom := (count[rows] - 1).sum():
        noise = scatter[rows].sum() / freedom / count.clip(1)
        unknown = max(np.var(surprise[rows]) - noise[rows].mean(), 0)
        correction = surprise * noise / (noise + unknown + 1e-9)
    else:  # one compass alone, taken to be as noisy as the upstream turbine's
        correction = surprise / 2
    yaw = misalignment - correction
    if np.isfinite(vane[rows]).mean() > 0.7:
        both = rows & np.isfinite(vane)
        slope = (
            np.cov(vane[both], misalignment[both])[0, 1]
            / np.cov(yaw[both], misalignment[both])[0, 1]
        )
        yaw = vane[both].mean() + slope * (yaw - yaw[both].mean())
    else:
        yaw = yaw - _middle(yaw, rows & ~(np.abs(target) > 1))
    return mean - correction, np.where(np.abs(yaw) < 50, yaw, np.nan)


def _middle(values: Floats, rows: Mask) -> float:
    known = values[rows & np.isfinite(values)]
    return float(np.median(known)) if len(known) else 0.0
