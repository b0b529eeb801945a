"""Arithmetic on compass angles, in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from windgauge.data.arrays import Floats

BATCH_CELLS = 2_000_000  # a large farm's years would take gigabytes at once


def signed_deg(angle_deg: ArrayLike) -> Floats:
    """The same angle in [-180, 180)."""
    return np.asarray((np.asarray(angle_deg, dtype=float) + 180.0) % 360.0 - 180.0)[()]


def circular_median_deg(angles_deg: ArrayLike) -> float:
    """The signed angle nearest to all the others, ignoring NaN; NaN where there is none."""
    angles = np.asarray(angles_deg, dtype=float)
    angles = angles[~np.isnan(angles)]
    if not angles.size:
        return float("nan")
    distance = np.abs(signed_deg(angles[:, None] - angles)).sum(axis=1)
    centre = angles[np.argmin(distance.round(6))]
    return float(signed_deg(centre + np.median(signed_deg(angles - centre))))


def circular_mean_deg(angles_deg: Floats) -> Floats:
    """Each row's mean direction in [0, 360), ignoring NaN; NaN where the row has none."""
    if angles_deg.size > BATCH_CELLS and len(angles_deg) > 1:
        return np.concatenate([circular_mean_deg(half) for half in np.array_split(angles_deg, 2)])
    radians = np.radians(angles_deg)
    east, north = np.nansum(np.sin(radians), axis=1), np.nansum(np.cos(radians), axis=1)
    mean = np.degrees(np.arctan2(east, north, dtype=float)) % 360
    return np.where(np.isfinite(angles_deg).any(axis=1), mean % 360, np.nan)
