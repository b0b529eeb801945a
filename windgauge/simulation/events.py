"""Things that happen on wind farms, put into canonical records: simulated ones, or real.

Each function takes `when`, an expression for the records that it affects, such as `during` gives.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
import polars as pl
from scipy.signal import lfilter

TIME = pl.col("time")
POWER = pl.col("power_kw")
ICE_MEMORY_H = 12  # ice builds up and sheds over about this long
FEATHERED_DEG = 88.0


def during(start: datetime, days: float, turbines: Sequence[str] = ()) -> pl.Expr:
    """These turbines' records of that period; with none named, the whole farm's."""
    period = TIME.is_between(start, start + timedelta(days=days), closed="left")
    return period & pl.col("turbine").is_in(list(turbines)) if turbines else period


def _changed(scada: pl.DataFrame, when: pl.Expr, **values: pl.Expr | float) -> pl.DataFrame:
    """Signals that the records do not have stay absent, and missing values stay missing."""
    return scada.with_columns(
        pl.when(when & pl.col(name).is_not_null()).then(value).otherwise(name).alias(name)
        for name, value in values.items()
        if name in scada
    )


def stop(scada: pl.DataFrame, when: pl.Expr) -> pl.DataFrame:
    return _changed(scada, when, power_kw=0.0, pitch_deg=FEATHERED_DEG)


def derate(
    scada: pl.DataFrame,
    when: pl.Expr,
    *,
    ceiling_kw: float,
    wobble: float = 0.02,
    shows_in_pitch: bool = False,
    seed: int = 0,
) -> pl.DataFrame:
    """Power under a ceiling, which the controller follows within `wobble` (relative, one sigma)."""
    ceiling = ceiling_kw * pl.lit(
        pl.Series(np.random.default_rng(seed).normal(1, wobble, len(scada)))
    )
    binds = when & (ceiling < POWER)
    if shows_in_pitch:
        shed = 1 - ceiling / POWER
        scada = _changed(scada, binds, pitch_deg=pl.col("pitch_deg") + 2 + 14 * shed.sqrt())
    return _changed(scada, binds, power_kw=ceiling)


def lose(scada: pl.DataFrame, when: pl.Expr, *, share: float) -> pl.DataFrame:
    """A constant share of the power. With hours or weekdays in `when`, a scheduled mode."""
    return _changed(scada, when & (POWER > 0), power_kw=POWER * (1 - share))


def frost(scada: pl.DataFrame, when: pl.Expr, *, seed: int = 0) -> pl.DataFrame:
    readings_c = pl.Series(np.random.default_rng(seed).normal(-3, 0.8, len(scada)))
    return _changed(scada, when, temperature_c=pl.lit(readings_c))


def ice(scada: pl.DataFrame, when: pl.Expr, *, mean_loss: float, seed: int = 0) -> pl.DataFrame:
    """A loss that comes and goes around its mean. Add the `frost` too, for the whole farm."""
    hour = scada["time"].dt.epoch("s").to_numpy() // 3600
    memory = np.exp(-1 / ICE_MEMORY_H)
    shocks = np.random.default_rng(seed).normal(0, np.sqrt(1 - memory**2), np.ptp(hour) + 1)
    thickness = np.exp(0.4 * lfilter([1.0], [1.0, -memory], shocks) - 0.08)[hour - hour.min()]
    kept = pl.lit(pl.Series((1 - mean_loss * thickness).clip(0.05)))
    return _changed(scada, when & (POWER > 0), power_kw=POWER * kept)


def freeze_anemometer(scada: pl.DataFrame, when: pl.Expr, *, at_ms: float = 0.0) -> pl.DataFrame:
    return _changed(scada, when, wind_speed_ms=at_ms)


def rezero_pitch(scada: pl.DataFrame, when: pl.Expr, *, by_deg: float) -> pl.DataFrame:
    return _changed(scada, when, pitch_deg=pl.col("pitch_deg") + by_deg)


def set_clock_ahead(scada: pl.DataFrame, when: pl.Expr, *, minutes: int) -> pl.DataFrame:
    """Where two records then claim one time, the logger keeps the later."""
    shifted = _changed(scada, when, time=TIME + timedelta(minutes=minutes))
    return shifted.unique(["time", "turbine"], keep="last", maintain_order=True)
