"""The wake as a bell-shaped dip whose centre, depth and width vary smoothly.

Steered records cover only one flank of the wake, where a free-form model's minimum is loose. Here
the unsteered records lend their shape. How the centre moves with yaw is left to the data.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.optimize import least_squares
from scipy.stats import t as student

from windgauge.data.arrays import Floats

STATE = ("off", "yaw", "speed", "turbulence")
YAW_SCALE_DEG, LEVEL = 20.0, 0.9


@dataclass(frozen=True)
class Shape:
    """At one wind speed and turbulence. Directions are from the pair's bearing."""

    values: Floats
    covariance: Floats
    yaw_terms: int  # powers of the yaw in the centre: none, two, or three if it steers both ways
    days: int

    @classmethod
    def fitted(cls, rows: pl.DataFrame, *, yaw_terms: int, width_deg: float) -> "Shape":
        """`rows` has off, yaw, log_ratio and time; and speed and turbulence, from the sweep's."""
        state, measured = rows.select(STATE).to_numpy().T, rows["log_ratio"].to_numpy()
        start = np.zeros(15 + yaw_terms)
        start[3] = np.log(width_deg)
        # A faint pull to zero settles the terms that the data say nothing about.
        fit = least_squares(
            lambda values: np.append(_log_ratio(values, *state) - measured, 0.3 * (values - start)),
            start,
            loss="soft_l1",
            f_scale=0.5,
            max_nfev=60,
        )
        # Records of one day are not independent, so each day counts as one (a sandwich estimate).
        day = rows["time"].dt.date().rank("dense").to_numpy() - 1
        pulls = (
            fit.jac * (fit.fun * (1 + (fit.fun / 0.5) ** 2) ** 0.25)[:, None]
        )  # undoes the loss's scaling of the Jacobian
        daily = np.array([np.bincount(day, pull[: len(day)]) for pull in pulls.T])
        bread, days = np.linalg.pinv(fit.jac.T @ fit.jac), int(day.max()) + 1
        return cls(
            fit.x, bread @ daily @ daily.T @ bread * days / max(days - 1, 1), yaw_terms, days
        )

    def at(self, rows: pl.DataFrame) -> Floats:
        return _log_ratio(self.values, *rows.select(STATE).to_numpy().T)

    def log_ratio(self, off_deg: Floats, yaw_deg: float) -> Floats:
        return _log_ratio(self.values, off_deg, np.full(len(off_deg), yaw_deg), 0.0, 0.0)

    @property
    def centre_deg(self) -> float:
        return float(self.values[0])

    @property
    def width_deg(self) -> float:
        return float(np.exp(self.values[3]))

    @property
    def depth(self) -> float:
        """The share of power lost at the centre of the unsteered wake."""
        return float(1 - np.exp(-np.exp(self.values[7])))

    def shift_deg(self, yaw_deg: float) -> tuple[float, float]:
        """How far that yaw moves the centre, and the half-width of its interval."""
        powers = np.zeros(len(self.values))
        powers[15:] = (yaw_deg / YAW_SCALE_DEG) ** np.arange(1, self.yaw_terms + 1)
        factor = student.ppf((1 + LEVEL) / 2, max(self.days - 1, 1))
        return float(powers @ self.values), float(
            factor * np.sqrt(powers @ self.covariance @ powers)
        )


def _log_ratio(
    values: Floats, off: Floats, yaw_deg: Floats, speed: Floats | float, turbulence: Floats | float
) -> Floats:
    v, yaw = values, yaw_deg / YAW_SCALE_DEG
    moved = sum(value * yaw ** (power + 1) for power, value in enumerate(v[15:]))
    centre = v[0] + moved * (1 + v[1] * turbulence + v[2] * speed)
    width = np.exp((v[3] + v[4] * turbulence + v[5] * speed + v[6] * yaw**2).clip(0, 4))
    depth = v[7] + v[8] * turbulence + v[9] * speed + v[10] * speed**2 + v[11] * yaw**2
    free = v[12] + v[13] * off / 10 + v[14] * speed
    return np.asarray(free - np.exp(depth.clip(max=3) - 0.5 * ((off - centre) / width) ** 2))
