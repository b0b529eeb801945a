"""Arithmetic on compass angles, in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from windgauge.data.arrays import Floats

BATCH_CELLS = 2_000_000  # a large farm's years would take gigabytes at once
TIE_DECIMALS = 6  # so that rounding error does not choose between equally central angles


def signed_deg(angle_deg: ArrayLike) -> Floats:
    """The same angle in [-180, 180). An array keeps its shape, and a number stays a number."""
    wrapped_deg = (np.asarray(angle_deg, dtype=float) + 180.0) % 360.0 - 180.0
    return np.asarray(wrapped_deg)[()]


def circular_median_deg(angles_deg: ArrayLike) -> float:
    """The median of a list of angles, in [-180, 180), ignoring NaN; NaN where there is none.

    The angle with the least total arc to the others is the centre. The ordinary median is then
    taken of the offsets from it, which do not wrap. Memory grows with the length squared.
    """
    known_deg = np.asarray(angles_deg, dtype=float)
    known_deg = known_deg[~np.isnan(known_deg)]
    if not known_deg.size:
        return float("nan")
    total_arc_deg = np.abs(signed_deg(known_deg[:, None] - known_deg)).sum(axis=1)
    centre_deg = known_deg[np.argmin(total_arc_deg.round(TIE_DECIMALS))]
    offsets_deg = signed_deg(known_deg - centre_deg)
    return float(signed_deg(centre_deg + np.median(offsets_deg)))


def circular_mean_deg(angles_deg: Floats) -> Floats:
    """Each row's mean direction in [0, 360), ignoring NaN; NaN where the row has none.

    It is the direction of the sum of unit vectors. Shape (rows, angles) gives (rows,).
    """
    if angles_deg.size > BATCH_CELLS and len(angles_deg) > 1:
        halves = np.array_split(angles_deg, 2)
        return np.concatenate([circular_mean_deg(half) for half in halves])
    radians = np.radians(angles_deg)
    east = np.nansum(np.sin(radians), axis=1)
    north = np.nansum(np.cos(radians), axis=1)
    mean_deg = np.degrees(np.arctan2(east, north, dtype=float)) % 360
    mean_deg = mean_deg % 360  # the first remainder rounds a tiny negative angle up to 360
    return np.where(np.isfinite(angles_deg).any(axis=1), mean_deg, np.nan)
