"""A seeded wake-steering trial with a known deflection, for tests and benchmarks.

The figures are plausible ones, not any real trial's. Tests and published benchmarks rely on the
numbers that a seed gives, so the order of the random draws must not change.

Within this module, directions are in degrees from the bearing that puts D straight behind U.
"""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import polars as pl
from scipy.signal import lfilter

from windgauge.data.arrays import Floats, Mask
from windgauge.physics.angles import signed_deg
from windgauge.simulation.farm import (
    MINUTES_PER_DAY,
    RATED_KW,
    ROTOR_M,
    SimulatedFarm,
    power_curve_kw,
    time_axis,
    turbine_list,
)

START = datetime(2022, 1, 1, tzinfo=UTC)
REFERENCE_SPACING_DIAMETERS = 6

# The wind.
MEAN_WIND_MS = 7.6
USUAL_TURBULENCE = 0.1  # the median turbulence intensity

# The wake, with lengths in rotor diameters.
DEFLECTION_SCALE = 0.3
DEFLECTION_EXPONENT = 0.6  # of the distance: the wake bends back towards the wind
WAKE_WIDTH = 0.42  # the Gaussian's standard deviation, at the rotor
WAKE_GROWTH = 0.3  # of that width, per diameter downwind and unit of turbulence intensity
WAKE_SKEW = 0.15  # yaw widens one flank, and narrows the other
WAKE_STRENGTH = 0.085  # the unyawed deficit on the centre line, times the width squared
YAW_LOSS_EXPONENT = 0.63  # on the wind speed, so that power falls about as cos(yaw)^1.9

# The yaw controllers.
SCHEDULE_DIRECTIONS_DEG = (-5, -2, 6, 22)
SCHEDULE_OFFSETS_DEG = (0, 20, 20, 0)
CONTROLLER_MEMORY_MINUTES = 3
YAW_STEP_DEG = 2
STEERING_YAW_GAIN = 0.5  # the share of its error that U's nacelle makes up in one record
PLAIN_YAW_GAIN = 0.2  # the same for the other turbines

NOISE_MEMORY_MINUTES = 3  # of the vanes
ANEMOMETER_NOISE_MS = 0.2
TURBULENCE_NOISE_SHARE = 0.2


@dataclass(frozen=True)
class SteeringTrial:
    """Turbine U steers its wake off D in alternate hours. R1, R2, … stand abreast of them."""

    seed: int
    bearing_deg: float = 210.0  # the wind that puts D behind U
    spacing: float = 4.0  # from U to D, in rotor diameters
    side: int = 1  # of the yaw; 0 never steers
    days: int = 45
    step_minutes: int = 1
    references: int = 3
    noise_deg: float = 3.0  # of each direction and vane
    noise_share: float = 0.08  # of each turbine's power
    compass_deg: float = 0.0  # how far all compasses are from north
    strength: float = 1.0  # of the deflection

    def waked_share(self, off_deg: Floats, yaw_deg: Floats, turbulence: Floats | float) -> Floats:
        """D's wind speed over the free one: a Gaussian wake that yaw moves, thins and skews.

        `off_deg` is the wind's direction from the bearing, `yaw_deg` is U's misalignment, and
        `turbulence` the intensity as a share. The arrays and the result have the same shape.
        """
        yaw_rad = np.radians(yaw_deg)
        reach = self.strength * DEFLECTION_SCALE * self.spacing**DEFLECTION_EXPONENT
        deflection = reach * np.sin(yaw_rad) * np.cos(yaw_rad) ** 2
        from_centre = self.spacing * np.sin(np.radians(off_deg.clip(-90, 90))) + deflection
        skew = 1 + WAKE_SKEW * np.sin(yaw_rad) * np.tanh(from_centre)
        width = (WAKE_WIDTH + WAKE_GROWTH * turbulence * self.spacing) * skew
        centre_deficit = WAKE_STRENGTH * np.cos(yaw_rad) ** 2 / width**2
        return np.asarray(1 - centre_deficit * np.exp(-0.5 * (from_centre / width) ** 2))

    def true_deflection(self, vane_deg: float) -> float:
        """How far this yaw moves the wake's deepest point at D, in rotor diameters, unsigned."""
        directions_deg = np.arange(-20, 20, 0.005)
        yaw_deg = np.full_like(directions_deg, vane_deg)
        shares = self.waked_share(directions_deg, yaw_deg, USUAL_TURBULENCE)
        deepest_deg = directions_deg[shares.argmin()]
        return float(self.spacing * np.sin(np.radians(abs(deepest_deg))))

    def farm(self) -> SimulatedFarm:
        """The trial's records and turbine list."""
        rng = np.random.default_rng(self.seed)
        step_count = self.days * MINUTES_PER_DAY // self.step_minutes

        def red_noise(memory_minutes: float) -> Floats:
            """An AR(1) series of unit variance, with this correlation time."""
            persistence = np.exp(-self.step_minutes / memory_minutes)
            shocks = rng.standard_normal(step_count)
            return np.asarray(lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], shocks))

        veering_deg = 28 * red_noise(memory_minutes=500)
        meandering_deg = 4 * red_noise(memory_minutes=8)
        direction_deg = veering_deg + meandering_deg
        along_wind_ms = 2.4 * red_noise(memory_minutes=700) + MEAN_WIND_MS
        cross_wind_ms = 2 * red_noise(memory_minutes=700)
        free_wind_ms = np.hypot(along_wind_ms, cross_wind_ms)
        turbulence = USUAL_TURBULENCE * np.exp(0.25 * red_noise(memory_minutes=300))

        hour = np.arange(step_count) * self.step_minutes // 60
        is_steering = (hour % 2 == 0) & (self.side != 0)
        upwind_vane_noise_deg = self.noise_deg * red_noise(NOISE_MEMORY_MINUTES)
        offset_target_deg, upwind_nacelle_deg = self._steer(
            direction_deg + upwind_vane_noise_deg, is_steering
        )
        upwind_yaw_deg = direction_deg - upwind_nacelle_deg

        names = ["U", "D", *(f"R{number + 1}" for number in range(self.references))]
        time = time_axis(START, step_count, self.step_minutes)
        compass_bearing_deg = self.bearing_deg + self.compass_deg
        records = []
        for name in names:
            if name == "U":
                vane_noise_deg = upwind_vane_noise_deg
                nacelle_deg = upwind_nacelle_deg
            else:
                vane_noise_deg = self.noise_deg * red_noise(NOISE_MEMORY_MINUTES)
                nacelle_deg = _following(direction_deg + vane_noise_deg, PLAIN_YAW_GAIN)
            wind_ms = free_wind_ms
            if name == "D":
                wind_ms = wind_ms * self.waked_share(direction_deg, upwind_yaw_deg, turbulence)
            yaw_loss = np.cos(np.radians(direction_deg - nacelle_deg)) ** YAW_LOSS_EXPONENT
            power_kw = power_curve_kw(wind_ms * yaw_loss).clip(max=RATED_KW)

            power_noise = np.exp(self.noise_share * red_noise(memory_minutes=2))
            anemometer_noise_ms = ANEMOMETER_NOISE_MS * red_noise(memory_minutes=2)
            turbulence_noise = np.exp(TURBULENCE_NOISE_SHARE * red_noise(memory_minutes=1))
            signals = {
                "power_kw": power_kw * power_noise,
                "wind_speed_ms": wind_ms + anemometer_noise_ms,
                "wind_speed_std_ms": wind_ms * turbulence * turbulence_noise,
                "wind_direction_deg": (compass_bearing_deg + direction_deg + vane_noise_deg) % 360,
                "nacelle_deg": (compass_bearing_deg + nacelle_deg) % 360,
                "vane_deg": signed_deg(direction_deg + vane_noise_deg - nacelle_deg),
                "yaw_offset_target_deg": offset_target_deg,
                "upgrade_on": is_steering,
            }
            records.append(pl.DataFrame({"time": time, "turbine": name, **signals}))
        return SimulatedFarm(pl.concat(records), self._layout(names))

    def _steer(self, sensed_deg: Floats, is_steering: Mask) -> tuple[Floats, Floats]:
        """The yaw offset that U's controller asks for, and the direction that its nacelle takes."""
        # The controller sees the direction smoothed, and one record late.
        persistence = np.exp(-self.step_minutes / CONTROLLER_MEMORY_MINUTES)
        filtered_deg = lfilter([0, 1 - persistence], [1, -persistence], sensed_deg)
        scheduled_deg = np.interp(
            self.side * filtered_deg, SCHEDULE_DIRECTIONS_DEG, SCHEDULE_OFFSETS_DEG
        )
        offset_target_deg = self.side * np.where(is_steering, scheduled_deg, 0)
        nacelle_deg = _following(filtered_deg - offset_target_deg, STEERING_YAW_GAIN)
        return offset_target_deg, np.round(nacelle_deg / YAW_STEP_DEG) * YAW_STEP_DEG

    def _layout(self, names: list[str]) -> pl.DataFrame:
        """U at the origin, D downwind of it, and the references to either side of U in turn."""
        upwind_diameters = [0.0, -self.spacing]
        across_diameters = [0, 0]
        for number in range(self.references):
            side = (-1) ** number
            upwind_diameters.append(0.0)
            across_diameters.append(REFERENCE_SPACING_DIAMETERS * (number // 2 + 1) * side)
        upwind_m = np.array(upwind_diameters) * ROTOR_M
        across_m = np.array(across_diameters) * ROTOR_M
        sine = np.sin(np.radians(self.bearing_deg))
        cosine = np.cos(np.radians(self.bearing_deg))
        x_m = upwind_m * sine + across_m * cosine
        y_m = upwind_m * cosine - across_m * sine
        return turbine_list(names, x_m, y_m)


def _following(wanted_deg: Floats, gain: float) -> Floats:
    """A nacelle's direction, if it makes up this share of its error in each record."""
    return np.asarray(lfilter([gain], [1, gain - 1], wanted_deg))
