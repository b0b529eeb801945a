"""A seeded wake-steering trial with a known deflection, for tests and benchmarks."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
from scipy.signal import lfilter

from windgauge.data.arrays import Floats
from windgauge.physics.angles import signed_deg
from windgauge.simulation.farm import RATED_KW, ROTOR_M, SimulatedFarm, power_curve_kw


@dataclass(frozen=True)
class SteeringTrial:
    """Turbine U steers its wake off D in alternate hours. R1, R2, … stand abreast of them."""

    seed: int
    bearing_deg: float = 210.0  # the wind that puts D behind U
    spacing: float = 4.0
    side: int = 1  # of the yaw; 0 never steers
    days: int = 45
    step_minutes: int = 1
    references: int = 3
    noise_deg: float = 3.0  # of each direction and vane
    noise_share: float = 0.08  # of each turbine's power
    compass_deg: float = 0.0  # how far all compasses are from north
    strength: float = 1.0  # of the deflection

    def waked_share(self, off_deg: Floats, yaw_deg: Floats, turbulence: Floats | float) -> Floats:
        """D's wind speed over the free one: a Gaussian wake that yaw moves, thins and skews."""
        yaw = np.radians(yaw_deg)
        moved = self.strength * 0.3 * self.spacing**0.6 * np.sin(yaw) * np.cos(yaw) ** 2
        across = self.spacing * np.sin(np.radians(off_deg.clip(-90, 90))) + moved
        width = (0.42 + 0.3 * turbulence * self.spacing) * (
            1 + 0.15 * np.sin(yaw) * np.tanh(across)
        )
        return np.asarray(
            1 - 0.085 * np.cos(yaw) ** 2 / width**2 * np.exp(-0.5 * (across / width) ** 2)
        )

    def true_deflection(self, vane_deg: float) -> float:
        off = np.arange(-20, 20, 0.005)
        centre = off[self.waked_share(off, np.full_like(off, vane_deg), 0.1).argmin()]
        return float(self.spacing * np.sin(np.radians(abs(centre))))

    def farm(self) -> SimulatedFarm:
        rng, steps = np.random.default_rng(self.seed), self.days * 1440 // self.step_minutes

        def wander(minutes: float) -> Floats:
            keep = np.exp(-self.step_minutes / minutes)
            return np.asarray(
                lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(steps))
            )

        off = 28 * wander(500) + 4 * wander(8)
        speed = np.hypot(2.4 * wander(700) + 7.6, 2 * wander(700))
        turbulence = 0.1 * np.exp(0.25 * wander(300))
        is_on = (np.arange(steps) * self.step_minutes // 60 % 2 == 0) & (self.side != 0)
        vane_noise = self.noise_deg * wander(3)
        # The controller sees the direction late and through its own vane.
        keep = np.exp(-self.step_minutes / 3)
        seen = lfilter([0, 1 - keep], [1, -keep], off + vane_noise)
        schedule = np.interp(self.side * seen, [-5, -2, 6, 22], [0, 20, 20, 0])
        target = self.side * schedule * is_on
        nacelle = np.round(lfilter([0.5], [1, -0.5], seen - target) / 2) * 2
        names = ["U", "D", *(f"R{n + 1}" for n in range(self.references))]
        step, start = timedelta(minutes=self.step_minutes), datetime(2022, 1, 1, tzinfo=UTC)
        time = pl.datetime_range(start, start + (steps - 1) * step, step, eager=True)
        north, tables = self.bearing_deg + self.compass_deg, []
        for name in names:
            noise = vane_noise if name == "U" else self.noise_deg * wander(3)
            own = nacelle if name == "U" else lfilter([0.2], [1, -0.8], off + noise)
            wind = speed * (self.waked_share(off, off - nacelle, turbulence) if name == "D" else 1)
            power = power_curve_kw(wind * np.cos(np.radians(off - own)) ** 0.63).clip(max=RATED_KW)
            signals = {
                "power_kw": power * np.exp(self.noise_share * wander(2)),
                "wind_speed_ms": wind + 0.2 * wander(2),
                "wind_speed_std_ms": wind * turbulence * np.exp(0.2 * wander(1)),
                "wind_direction_deg": (north + off + noise) % 360,
                "nacelle_deg": (north + own) % 360,
                "vane_deg": signed_deg(off + noise - own),
                "yaw_offset_target_deg": target,
                "upgrade_on": is_on,
            }
            tables.append(pl.DataFrame({"time": time, "turbine": name, **signals}))
        along = np.array([0, -self.spacing, *[0] * self.references]) * ROTOR_M
        across = (
            np.array([0, 0, *(6 * (n // 2 + 1) * (-1) ** n for n in range(self.references))])
            * ROTOR_M
        )
        sine, cosine = np.sin(np.radians(self.bearing_deg)), np.cos(np.radians(self.bearing_deg))
        layout = {"x_m": along * sine + across * cosine, "y_m": along * cosine - across * sine}
        turbines = pl.DataFrame(
            {"turbine": names, **layout, "rotor_diameter_m": ROTOR_M, "rated_power_kw": RATED_KW}
        )
        return SimulatedFarm(pl.concat(tables), turbines)
