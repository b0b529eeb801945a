"""The wake loss: what the turbines make, against what the unwaked ones say that they could.

A turbine that stands in better wind makes more even when nothing wakes it. In the free wind,

    its load = L + a × sensitivity(L)

where L is the load of a turbine in the farm's mean wind, and a its own advantage. The advantages
are fitted on the times when turbines are unwaked together.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from windgauge.analyses.losses.accounts import account_of
from windgauge.analyses.losses.result import WakeSector
from windgauge.data.arrays import Floats, Mask
from windgauge.data.errors import listed
from windgauge.data.farm import Operation
from windgauge.ledger.extract import Extract
from windgauge.physics.angles import circular_mean_deg, signed_deg
from windgauge.physics.power_curve import load_sensitivity
from windgauge.physics.wake_geometry import Geometry, sector_width_deg, turn_to_north_deg

FURTHEST_WAKE_DIAMETERS = 40  # a whole farm's wake reaches further than one turbine's
SECTOR_DEG = 10
FIT_ROWS = 30_000
FEWEST_FREE_HOURS = 48  # beside another unwaked turbine, to show a turbine's own wind
PRIOR_HOURS = 2  # of no advantage; holds the mean advantage at zero
LEAST_COVERED = 0.7  # of the normal production, for the figure to stand for all of it


@dataclass(frozen=True)
class Wakes:
    """The farm's loss and each turbine's, in percent of what they would make with no wakes."""

    loss_pct: float | None
    by_turbine_pct: dict[str, float]
    by_direction: list[WakeSector]
    warnings: list[str]

    @classmethod
    def unknown(cls, cause: str) -> "Wakes":
        return cls(None, {}, [], [f"There is no wake loss, since {cause}."])

    def lost_mwh(self, potential_mwh: float) -> float | None:
        """The potential is what the wakes have left."""
        if self.loss_pct is None:
            return None
        return potential_mwh * self.loss_pct / (100 - self.loss_pct)


def wakes_of(farm: Operation, extract: Extract) -> Wakes:
    """The period's wake loss. The advantages and true north come from the whole history."""
    if len(farm.turbines) == 1:
        return Wakes(None, {}, [], [])
    geometry = Geometry.of(farm)
    unplaced = np.array(farm.turbines)[np.isnan(geometry.diameters).all(axis=1)]
    if len(unplaced):
        return Wakes.unknown(f"the turbine list has no position for {listed(unplaced, most=4)}")
    if farm.direction_deg is None:
        return Wakes.unknown("the turbines record no wind direction")

    rated_kw = _ratings_kw(farm, extract)
    power_kw = np.where(np.isfinite(rated_kw), farm.power_kw, np.nan)
    in_period = np.zeros(len(farm.time), dtype=bool)
    in_period[farm.between(extract.start, extract.end)] = True
    compass_deg = circular_mean_deg(farm.direction_deg)
    fitted = slice(None, None, 1 + len(farm.time) // FIT_ROWS)
    turn_deg = turn_to_north_deg(geometry, power_kw[fitted], compass_deg[fitted])
    direction_deg = (compass_deg + (turn_deg or 0)) % 360
    degree = np.nan_to_num(direction_deg).astype(int) % 360
    is_free = (
        _unwaked(geometry)[degree] & np.isfinite(power_kw) & np.isfinite(direction_deg)[:, None]
    )
    load = power_kw / rated_kw
    advantage, is_shown = _advantages(load[fitted], is_free[fitted], farm.step_hours * fitted.step)

    rows = in_period & is_free.any(axis=1)
    free_kw = _free_load(load[rows], is_free[rows], advantage) * rated_kw[rows]
    made_kw = np.nan_to_num(power_kw[rows])
    free_kw[np.isnan(power_kw[rows])] = 0
    all_kw = np.nansum(power_kw[in_period], dtype=float)
    if all_kw <= 0 or made_kw.sum(dtype=float) < LEAST_COVERED * all_kw:
        return Wakes.unknown("too little of the period has a direction and an unwaked turbine")

    made_by_turbine, free_by_turbine = (kw.sum(axis=0, dtype=float) for kw in (made_kw, free_kw))
    loss_pct = float(100 * (1 - made_by_turbine.sum() / free_by_turbine.sum()))
    potential_mwh = account_of(extract.sums, None).potential_mwh
    return Wakes(
        loss_pct=loss_pct,
        by_turbine_pct={
            name: float(100 * (1 - made / free))
            for name, made, free in zip(
                farm.turbines, made_by_turbine, free_by_turbine, strict=True
            )
            if free > 0
        },
        by_direction=_by_direction(direction_deg[rows], made_kw, free_kw, potential_mwh),
        warnings=_cautions(np.array(farm.turbines)[~is_shown].tolist(), turn_deg),
    )


def _ratings_kw(farm: Operation, extract: Extract) -> Floats:
    """Shape (times, turbines). NaN out of service, and in the period's spells of weakness."""
    rated_kw = np.full(farm.power_kw.shape, np.nan, dtype=np.float32)
    weak = extract.spells.filter(kind="shortfall").with_columns(rated_power_kw=np.nan)
    columns = ["turbine", "start_time", "end_time", "rated_power_kw"]
    for turbine, start, end, kw in pl.concat([extract.turbines[columns], weak[columns]]).rows():
        rated_kw[farm.between(start, end), farm.turbines.index(turbine)] = kw
    return rated_kw


def _unwaked(geometry: Geometry) -> Mask:
    """Shape (360 directions, turbines), by the disturbed sectors of IEC 61400-12-1."""
    is_near = geometry.diameters <= FURTHEST_WAKE_DIAMETERS
    half_width_deg = sector_width_deg(geometry.diameters) / 2
    return np.array(
        [
            ~(is_near & (np.abs(signed_deg(degree - geometry.bearing_deg)) <= half_width_deg)).any(
                1
            )
            for degree in np.arange(360) + 0.5
        ]
    )


def _advantages(load: Floats, is_free: Mask, hours_per_row: float) -> tuple[Floats, Mask]:
    """Each turbine's a, and whether the data show it. One that they do not show gets the mean.

    At each time, the unwaked turbines' departures from their mean load should be the sensitivity
    times their advantages' departures from their mean. The a make that hold in each one's sum.
    """
    is_compared = is_free & (is_free.sum(axis=1, keepdims=True) > 1)
    member = is_compared.astype(float)
    count = member.sum(axis=1).clip(1)
    known_load = np.nan_to_num(load) * member
    mean_load = known_load.sum(axis=1) / count
    sensitivity = load_sensitivity(mean_load)
    departures = (known_load - member * mean_load[:, None]).sum(axis=0)
    design = np.diag(sensitivity @ member) - (member.T * (sensitivity / count)) @ member
    prior = np.eye(len(design)) * PRIOR_HOURS / hours_per_row * max(sensitivity.mean(), 1e-6)
    is_shown = member.sum(axis=0) * hours_per_row >= FEWEST_FREE_HOURS
    return np.linalg.solve(design + prior, departures), is_shown


def _free_load(load: Floats, is_free: Mask, advantage: Floats) -> Floats:
    """Each turbine's load with no wakes, of shape (times, turbines)."""
    count = is_free.sum(axis=1)
    mean_load = np.where(is_free, load, 0).sum(axis=1) / count
    relative = advantage - (is_free @ advantage / count)[:, None]
    return np.asarray(
        mean_load[:, None] + relative * load_sensitivity(mean_load)[:, None], np.float32
    )


def _by_direction(
    direction_deg: Floats, made_kw: Floats, free_kw: Floats, potential_mwh: float
) -> list[WakeSector]:
    sectors = 360 // SECTOR_DEG
    sector = np.round(direction_deg / SECTOR_DEG).astype(int) % sectors
    made, free = (np.bincount(sector, kw.sum(axis=1), sectors) for kw in (made_kw, free_kw))
    return [
        WakeSector(
            direction_deg=SECTOR_DEG * one,
            loss_pct=100 * (1 - made[one] / free[one]) if free[one] > 0 else None,
            lost_mwh=potential_mwh * (free[one] - made[one]) / made.sum(),
        )
        for one in range(sectors)
    ]


def _cautions(never_free: list[str], turn_deg: float | None) -> list[str]:
    cautions = []
    if turn_deg is None:
        cautions.append(
            "The wakes are too faint to check the compasses by, so the wake loss takes their "
            "directions as true."
        )
    if never_free:
        cautions.append(
            f"The wake loss takes {listed(never_free, most=4)} to stand in the farm's mean wind, "
            "since the data hardly show them unwaked beside another."
        )
    return cautions
