"""Whether the upstream turbine was steered on purpose, to which sides, and how far.

Each function takes rows of the feature table. A side is +1 or −1, in the vane's sign, which need
not be the target's.
"""

import numpy as np
import polars as pl

STEERED_DEG = 5  # a smaller yaw offset is ordinary tracking error
CLEARLY_STEERED_DEG = 10  # asked of a measured yaw, which gusts move too
HELD_WINDOW = "40m"  # longer than a gust, or than the nacelle takes to follow one
MIN_HELD_RECORDS = 3
# A side counts as steered with both this share of the records and this many.
MIN_STEERED_SHARE = 0.04
MIN_STEERED_ROWS = 50
USUAL_OFFSET_QUANTILE = 0.75


def steered_sides(rows: pl.DataFrame) -> list[int]:
    """The sides to which enough records were both meant to be yawed, and were."""
    if "calibrated_yaw_deg" not in rows:
        return []
    is_intended = _intended_yaw_deg(rows).abs() >= STEERED_DEG
    rows_needed = max(MIN_STEERED_SHARE * len(rows), MIN_STEERED_ROWS)
    sides = []
    for side in (1, -1):
        is_yawed = side * rows["calibrated_yaw_deg"] >= CLEARLY_STEERED_DEG
        if int((is_intended & is_yawed).sum()) >= rows_needed:
            sides.append(side)
    return sides


def usual_offset_deg(rows: pl.DataFrame, side: int) -> float:
    """The upper quartile of the offsets that were intended on a steered side, without its sign."""
    is_yawed = side * rows["calibrated_yaw_deg"] >= STEERED_DEG
    offsets_deg = _intended_yaw_deg(rows).abs().filter(is_yawed)
    offsets_deg = offsets_deg.filter(offsets_deg >= STEERED_DEG)
    return float(np.quantile(offsets_deg.to_numpy(), USUAL_OFFSET_QUANTILE))


def _intended_yaw_deg(rows: pl.DataFrame) -> pl.Series:
    """The controller's target; or without one, a clear yaw that was held for a while, else 0."""
    if "target_deg" in rows and (rows["target_deg"].abs() >= STEERED_DEG).any():
        return rows["target_deg"]
    held_deg = (
        pl.col("calibrated_yaw_deg")
        .rolling_median_by("time", HELD_WINDOW, min_samples=MIN_HELD_RECORDS)
        .fill_null(0)
    )
    intended_deg = pl.when(held_deg.abs() >= CLEARLY_STEERED_DEG).then(held_deg).otherwise(0.0)
    return rows.select(intended_deg).to_series()
