"""Who stands in whose wake, and where north is, judged by those wakes."""

from dataclasses import dataclass

import numpy as np

from windgauge.data.arrays import Floats, Mask
from windgauge.data.farm import Operation
from windgauge.physics.angles import signed_deg

REACH_DIAMETERS = 10.0
SPECIFIC_POWER_KW_M2 = 0.3  # a usual one, to guess a rotor that the list does not give
BIN_DEG = 4
CLEAR_DEFICIT = 0.04


@dataclass(frozen=True)
class Geometry:
    """From each turbine (row) to each other (column). NaN without both positions."""

    bearing_deg: Floats
    diameters: Floats  # of the column's rotor

    @classmethod
    def of(cls, farm: Operation) -> "Geometry":
        listed = {row["turbine"]: row for row in farm.layout.iter_rows(named=True)}
        x, y, rotor = (
            np.array([listed.get(name, {}).get(fact) for name in farm.turbines], dtype=float)
            for fact in ("x_m", "y_m", "rotor_diameter_m")
        )
        top_kw = np.nan_to_num(np.fmax.reduce(farm.power_kw, axis=0), nan=1).clip(1)
        rotor = np.where(np.isnan(rotor), np.sqrt(4 * top_kw / np.pi / SPECIFIC_POWER_KW_M2), rotor)
        east, north = x - x[:, None], y - y[:, None]
        distance = np.hypot(east, north)
        distance[distance == 0] = np.nan
        return cls(np.degrees(np.arctan2(east, north)) % 360, distance / rotor)

    def sector_deg(self, downwind: int, upwind: int) -> tuple[float, float] | None:
        """The centre and half-width of the directions that bring the wake (IEC 61400-12-1)."""
        spacing = self.diameters[downwind, upwind]
        if not spacing <= REACH_DIAMETERS:
            return None
        width = 1.3 * np.degrees(np.arctan(2.5 / spacing + 0.15)) + 10
        return float(self.bearing_deg[downwind, upwind]), float(width / 2)


def in_sector(direction_deg: Floats, sector: tuple[float, float]) -> Mask:
    return np.asarray(np.abs(signed_deg(direction_deg - sector[0])) <= sector[1])


def turn_to_north_deg(geometry: Geometry, power_kw: Floats, direction_deg: Floats) -> float | None:
    """What to add to the directions so that wakes fall where the layout puts them.

    None where no turn shows clear wakes: then the compasses cannot be trusted with the layout.
    """
    centres = np.arange(0, 360, BIN_DEG) + BIN_DEG / 2
    turns = np.arange(-180, 180)
    deficit, weight = np.zeros((2, len(turns)))
    spacing = np.nan_to_num(geometry.diameters, nan=np.inf)
    top_kw = np.fmax.reduce(power_kw, axis=0)
    for downwind in range(len(spacing)):
        upwind = int(spacing[downwind].argmin())
        if spacing[downwind, upwind] > REACH_DIAMETERS:
            continue
        pair = power_kw[:, [downwind, upwind]] / top_kw[[downwind, upwind]]
        rows = (pair.min(axis=1) > 0.02) & (pair.max(axis=1) < 0.9) & np.isfinite(direction_deg)
        bins = (direction_deg[rows] // BIN_DEG).astype(int) % len(centres)
        count, own, other = (np.bincount(bins, v, len(centres)) for v in (None, *pair[rows].T))
        if (count >= 3).sum() < 10:
            continue
        lack = (other - own) / np.maximum(other + own, 1e-9)
        lack -= np.median(lack[count >= 3])
        # The pair shows two wakes, half a turn apart: in the second, the roles are swapped.
        for half_turn, sign in ((0, 1), (180, -1)):
            off = signed_deg(
                centres + turns[:, None] - geometry.bearing_deg[downwind, upwind] - half_turn
            )
            near = np.exp(-0.5 * (off / 7) ** 2) * np.minimum(count, 20)
            deficit += sign * near @ lack
            weight += near.sum(axis=1)
    mean_deficit = deficit / (weight + 20)
    return float(turns[mean_deficit.argmax()]) if mean_deficit.max() > CLEAR_DEFICIT else None
