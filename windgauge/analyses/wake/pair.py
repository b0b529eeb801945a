"""A pair of turbines in its farm: its sector, its references, and where north is."""

from dataclasses import dataclass

import numpy as np

from windgauge.analyses.wake.request import WakeRequest
from windgauge.data.errors import InputError, listed
from windgauge.data.farm import Operation
from windgauge.physics.angles import circular_mean_deg, signed_deg
from windgauge.physics.wake_geometry import REACH_DIAMETERS, Geometry, turn_to_north_deg

SECTOR_SHARE = 0.75  # of the IEC sector, which gives the paper's width
CORE_SHARE = 0.35  # of it, where a wake is strong
REFERENCES, COMPASSES = 6, 8
LEAST_TURN_DEG = 4  # wakes do not show north more finely


@dataclass(frozen=True)
class Pair:
    upstream: str
    downstream: str
    references: list[str]
    compasses: list[str]  # the references, and others near by whose direction helps
    bearing_deg: float
    half_sector_deg: float
    spacing_diameters: float
    turn_deg: float  # added to every direction
    warnings: list[str]

    @property
    def turbines(self) -> list[str]:
        return [self.upstream, self.downstream, *self.compasses]


def locate(farm: Operation, request: WakeRequest) -> Pair:
    request.check(farm.turbines)
    geometry, names = Geometry.of(farm), farm.turbines
    up, down = names.index(request.upstream), names.index(request.downstream)
    spacing = float(geometry.diameters[down, up])
    if np.isnan(spacing):
        raise InputError(
            f"There is no layout: the turbine list must give the positions of {names[up]} and "
            f"{names[down]}. Name a list that does as turbines in site.toml, and run ingest."
        )
    if not (sector := geometry.sector_deg(down, up)):
        raise InputError(
            f"{names[up]} and {names[down]} are {spacing:.1f} rotor diameters apart, and a wake "
            f"cannot be found past {REACH_DIAMETERS:g}. Choose a closer pair."
        )
    if farm.direction_deg is None:
        raise InputError(
            "The site has no wind direction (wind_direction_deg, or nacelle_deg), which a wake is "
            "found by. If the files have one, name it under columns in site.toml."
        )
    others = [int(j) for j in np.argsort(geometry.diameters[up]) if j not in (up, down)]
    others = [j for j in others if (farm.power_kw[:, j] > 0).any()]
    references, warnings = _references(geometry, names, others, sector, request)
    compasses = [*dict.fromkeys([*references, *(names[j] for j in others)])][
        : max(COMPASSES, len(references))
    ]
    unsteered = (
        np.ones(len(farm.time), bool) if farm.upgrade_on is None else farm.upgrade_on[:, up] != 1
    )
    direction = circular_mean_deg(farm.direction_deg[:, [names.index(name) for name in compasses]])
    turn = turn_to_north_deg(geometry, farm.power_kw[unsteered], direction[unsteered])
    if turn is None:
        warnings.append(
            "The farm's wakes do not show where north is, so the compasses were trusted."
        )
    elif abs(turn) >= LEAST_TURN_DEG:
        warnings.append(
            f"The compasses were turned by {turn:+.0f}°, to put wakes where the layout does."
        )
    return Pair(
        upstream=names[up],
        downstream=names[down],
        references=references,
        compasses=compasses,
        bearing_deg=sector[0],
        half_sector_deg=SECTOR_SHARE * sector[1],
        spacing_diameters=spacing,
        turn_deg=turn if turn and abs(turn) >= LEAST_TURN_DEG else 0.0,
        warnings=warnings,
    )


def _references(
    geometry: Geometry,
    names: tuple[str, ...],
    others: list[int],
    sector: tuple[float, float],
    request: WakeRequest,
) -> tuple[list[str], list[str]]:
    def clearance_deg(turbine: int) -> float:
        """Between the core of the pair's wake and the nearest core that falls on this turbine."""
        own = filter(None, (geometry.sector_deg(turbine, other) for other in range(len(names))))
        gaps = (
            abs(signed_deg(centre - sector[0])) - CORE_SHARE * (half + sector[1])
            for centre, half in own
        )
        return float(min(gaps, default=180))

    if not others:
        raise InputError("The pair needs a third turbine as its reference. Load the data of one.")
    free = [names[j] for j in others if clearance_deg(j) > 0][:REFERENCES]
    references = request.references or free or [names[max(others, key=clearance_deg)]]
    waked = [name for name in references if clearance_deg(names.index(name)) <= 0]
    text = (
        f"The reference {listed(waked)} is itself waked in this sector, which may move the centre."
    )
    return references, [text] * bool(waked)
