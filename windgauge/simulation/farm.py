"""A seeded wind farm, for tests and benchmarks: autocorrelated wind, wakes, outages and drift."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
from scipy.signal import lfilter

from windgauge.data.arrays import Floats, Mask

RATED_KW = 2000.0
ROTOR_M = 90.0
RATED_WIND_MS = 12.0


@dataclass(frozen=True)
class SimulatedFarm:
    scada: pl.DataFrame
    turbines: pl.DataFrame


def simulate_farm(
    *,
    seed: int,
    turbines: int = 8,
    days: int = 120,
    step_minutes: int = 30,
    start: datetime = datetime(2022, 1, 1, tzinfo=UTC),
    outage_share: float = 0.02,
    drift_pct: float = 0.5,
    weather_seed: int | None = None,
) -> SimulatedFarm:
    """Canonical records of turbines T01, T02, … on a rough grid, five rotors apart.

    With a `weather_seed`, `seed` gives the farm alone, so that it can be simulated in parts.
    """
    rng = np.random.default_rng(seed)
    steps, step_h = days * 1440 // step_minutes, step_minutes / 60

    def wander(hours: float, columns: int) -> Floats:
        """Unit-variance series that forget their past in about this many hours."""
        keep = np.exp(-step_h / hours)
        shocks = rng.standard_normal((steps, columns))
        shocks[1:] *= np.sqrt(1 - keep**2)
        return np.asarray(lfilter([1.0], [1.0, -keep], shocks, axis=0))

    side = int(np.ceil(np.sqrt(turbines)))
    grid = np.column_stack(np.divmod(np.arange(turbines), side))
    xy = (5 * grid + rng.uniform(-0.7, 0.7, grid.shape)) * ROTOR_M
    sites = None if weather_seed is None else rng.normal(1, 0.02, turbines)
    rng = rng if weather_seed is None else np.random.default_rng([seed, weather_seed])
    east, north = (wander(24, 2) * 5.2 + [-3.5, -2.0]).T
    direction = np.degrees(np.arctan2(east, north)) % 360
    nearness = np.exp(-np.linalg.norm(xy[:, None] - xy, axis=2) / 1500)
    gusts = wander(0.7, turbines) @ np.linalg.cholesky(nearness).T
    free = (
        np.hypot(east, north)[:, None]
        * (rng.normal(1, 0.02, turbines) if sites is None else sites)
        * (1 + 0.06 * gusts)
    )
    wind = free * (1 - _wake_deficits(xy)[direction.astype(int) % 360] * (free < 14))
    efficiency = 1 + drift_pct / 100 * wander(24 * 60, turbines)
    power = np.minimum(power_curve_kw(wind) * efficiency, RATED_KW)
    power *= 1 + rng.normal(0, 1, power.shape) * np.where(power < RATED_KW, 0.02, 0.002)
    down = _outages(rng, power.shape, share=outage_share, steps=max(1, round(8 / step_h)))
    power[down] = 0.0
    names = [f"T{number:02d}" for number in range(1, turbines + 1)]
    step = timedelta(minutes=step_minutes)
    time = pl.datetime_range(start, start + (steps - 1) * step, step, eager=True)
    vane = rng.normal(0, 3, power.shape)
    nacelle = (direction[:, None] - vane + rng.normal(0, 2, power.shape)) % 360
    signals = {
        "power_kw": power,
        "wind_speed_ms": np.abs(wind + rng.normal(0, 0.15, power.shape)),
        "wind_direction_deg": (nacelle + vane) % 360,
        "nacelle_deg": nacelle,
        "vane_deg": vane,
        "pitch_deg": np.where(down, 88.0, 1.8 * np.maximum(wind - RATED_WIND_MS, 0)),
        "temperature_c": 10 + 6 * wander(100, 1) + rng.normal(0, 0.3, power.shape),
    }
    scada = pl.DataFrame(
        {
            "time": time.gather(np.repeat(np.arange(steps), turbines)),
            "turbine": pl.Series(names).gather(np.tile(np.arange(turbines), steps)),
            **{name: values.ravel().round(2) for name, values in signals.items()},
        }
    )
    layout = pl.DataFrame({"turbine": names, "x_m": xy[:, 0], "y_m": xy[:, 1]})
    return SimulatedFarm(
        scada, layout.with_columns(rotor_diameter_m=ROTOR_M, rated_power_kw=RATED_KW)
    )


def plant_gain(
    scada: pl.DataFrame, turbines: list[str], *, gain_pct: float, when: pl.Expr
) -> pl.DataFrame:
    """The records with these turbines' production raised wherever `when` holds."""
    power = pl.col("power_kw")
    raised = pl.col("turbine").is_in(turbines) & when & (power > 0)
    return scada.with_columns(pl.when(raised).then(power * (1 + gain_pct / 100)).otherwise(power))


def power_curve_kw(wind_ms: Floats) -> Floats:
    load = (wind_ms**3 - 3.0**3) / (RATED_WIND_MS**3 - 3.0**3)
    return np.asarray(RATED_KW * load.clip(0, 1.2))


def _wake_deficits(xy: Floats) -> Floats:
    """Each turbine's share of wind speed lost to Gaussian wakes, per degree of direction."""
    deficits = np.empty((360, len(xy)))
    towards = (xy[None, :] - xy[:, None]) / ROTOR_M
    for degree in range(360):
        sine, cosine = np.sin(np.radians(degree + 0.5)), np.cos(np.radians(degree + 0.5))
        upwind, across = towards @ [sine, cosine], towards @ [cosine, -sine]
        width = 0.4 + 0.04 * np.abs(upwind)
        single = (upwind > 0) * 0.08 / width**2 * np.exp(-0.5 * (across / width) ** 2)
        deficits[degree] = np.sqrt((single**2).sum(axis=1))
    return deficits


def _outages(rng: np.random.Generator, shape: tuple[int, ...], *, share: float, steps: int) -> Mask:
    down = np.zeros(shape, dtype=bool)
    for row, column in np.argwhere(rng.random(shape) < share / steps):
        down[row : row + steps, column] = True
    return down
