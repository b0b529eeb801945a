"""The wake's centre for each vane angle that the data cover."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from windgauge.analyses.wake.features import MIN_DAYS, WakeTable
from windgauge.analyses.wake.pair import Pair
from windgauge.analyses.wake.request import WakeRequest
from windgauge.analyses.wake.result import Deflection
from windgauge.analyses.wake.shape import Shape
from windgauge.data.errors import InputError

STEP_DEG, STEERED_DEG, SPEED_WINDOW_MS = 5, 5, 2.0
MIN_ROWS, ON_WAKE_ROWS, LEAST_DEPTH = 100, 30, 0.05
SHAPE_SHARE = 0.1  # of the deflection, allowed for a wake that is no exact bell


@dataclass(frozen=True)
class Sweep:
    shape: Shape
    rows: pl.DataFrame
    turbulence: float | None
    steered: bool
    by_vane: list[Deflection]
    warnings: list[str]


def diameters(pair: Pair, angle_deg: float) -> float:
    return float(pair.spacing_diameters * np.sin(np.radians(angle_deg)))


def sweep(table: WakeTable, pair: Pair, request: WakeRequest) -> Sweep:
    near = table.rows.filter(
        (pl.col("wind_speed_ms") - request.wind_speed_ms).abs() <= SPEED_WINDOW_MS,
        pl.col("calibrated_off_deg").abs() <= 0.8 * pair.half_sector_deg,
    )
    if len(near) < MIN_ROWS or near["time"].dt.date().n_unique() < MIN_DAYS:
        raise InputError(
            f"There is too little wind from the sector near {request.wind_speed_ms:g} m/s: "
            f"{len(near)} records. Load more data, or give a --wind-speed nearer to the usual "
            f"{np.median(table.rows['wind_speed_ms'].to_numpy()):.0f} m/s."
        )
    turbulence, warnings = _turbulence(near, request)
    sides = _steered_sides(near)

    def fit(off: str, yaw: str) -> tuple[Shape, pl.DataFrame]:
        rows = near.select(
            "time",
            "log_ratio",
            off=off,
            yaw=yaw if sides else 0.0,
            speed=(pl.col("wind_speed_ms") - request.wind_speed_ms) / SPEED_WINDOW_MS,
            turbulence=(pl.col("turbulence") / turbulence - 1).clip(-1, 1) if turbulence else 0.0,
        )
        terms = len(sides) + 1 if sides else 0
        return Shape.fitted(rows, yaw_terms=terms, width_deg=pair.half_sector_deg / 3), rows

    shape, rows = fit("calibrated_off_deg", "calibrated_yaw_deg")
    if shape.depth < LEAST_DEPTH or abs(shape.centre_deg) > 0.7 * pair.half_sector_deg:
        raise InputError(
            f"No wake of {pair.upstream} shows at {pair.downstream} near {pair.bearing_deg:.0f}°. "
            "Check the turbine list's positions, the compasses, and --wind-speed."
        )
    raw = fit("off_deg", next(iter(table.yaw_features.values())))[0] if sides else shape
    by_vane = [_deflection(0, shape, raw, pair, rows)]
    for side in sides:
        for vane in range(side * STEP_DEG, side * 50, side * STEP_DEG):
            if _is_covered(vane, shape, rows) and abs(vane) <= _reach_deg(near, side):
                by_vane.append(_deflection(vane, shape, raw, pair, rows))
    if len(by_vane) == 1:
        cause = (
            "too few steered records lie on the wake" if sides else f"{pair.upstream} never steered"
        )
        warnings.append(f"Deflection cannot be measured: {cause}.")
    return Sweep(shape, rows, turbulence, bool(sides), by_vane, warnings)


def _turbulence(near: pl.DataFrame, request: WakeRequest) -> tuple[float | None, list[str]]:
    if "turbulence" not in near:
        return None, []
    nearest = float(
        np.clip(request.turbulence, *np.quantile(near["turbulence"].to_numpy(), [0.05, 0.95]))
    )
    moved = (
        f"A turbulence of {request.turbulence:g} is rare here, so the sweep is at {nearest:.3f}."
    )
    return nearest, [moved] * (nearest != request.turbulence)


def _intent(near: pl.DataFrame) -> pl.Series:
    """The yaw that was meant: the target, or else what the vane held for half an hour."""
    if "target_deg" in near and (near["target_deg"].abs() >= STEERED_DEG).any():
        return near["target_deg"]
    yaw = pl.col("calibrated_yaw_deg")
    held = yaw.rolling_median_by("time", "40m", min_samples=3).fill_null(0)
    return near.select(pl.when(held.abs() >= 2 * STEERED_DEG).then(held).otherwise(0.0)).to_series()


def _steered_sides(near: pl.DataFrame) -> list[int]:
    """In the vane's sign, which need not be the target's."""
    if "calibrated_yaw_deg" not in near:
        return []
    is_meant, yaw = _intent(near).abs() >= STEERED_DEG, near["calibrated_yaw_deg"]
    least = max(0.04 * len(near), MIN_ROWS / 2)
    return [
        side for side in (1, -1) if int((is_meant & (side * yaw >= 2 * STEERED_DEG)).sum()) >= least
    ]


def _reach_deg(near: pl.DataFrame, side: int) -> float:
    """Vane angles past those that were meant are gusts, and say nothing of a held yaw."""
    meant = _intent(near).abs().filter(side * near["calibrated_yaw_deg"] >= STEERED_DEG)
    return float(np.quantile(meant.filter(meant >= STEERED_DEG).to_numpy(), 0.75)) + STEP_DEG / 2


def _around(vane_deg: float, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter((pl.col("yaw") - vane_deg).abs() <= STEP_DEG / 2)


def _is_covered(vane_deg: float, shape: Shape, rows: pl.DataFrame) -> bool:
    own = _around(vane_deg, rows)
    across = (
        own["off"].to_numpy() - shape.centre_deg - shape.shift_deg(vane_deg)[0]
    ) / shape.width_deg
    return len(own) >= MIN_ROWS / 2 and (np.abs(across) < 1).sum() >= ON_WAKE_ROWS


def _deflection(
    vane_deg: float, shape: Shape, raw: Shape, pair: Pair, rows: pl.DataFrame
) -> Deflection:
    """The interval joins sampling, half of what calibration changed, and a share for the shape."""
    shift, sampling = shape.shift_deg(vane_deg)
    doubt = float(
        np.linalg.norm([sampling, (shift - raw.shift_deg(vane_deg)[0]) / 2, SHAPE_SHARE * shift])
    )
    return Deflection(
        vane_deg=vane_deg,
        centre_deg=(pair.bearing_deg + shape.centre_deg + shift) % 360,
        deflection_deg=abs(shift),
        deflection_diameters=diameters(pair, abs(shift)),
        interval_diameters=(
            diameters(pair, max(abs(shift) - doubt, 0)),
            diameters(pair, abs(shift) + doubt),
        ),
        records=len(_around(vane_deg, rows)),
    )
