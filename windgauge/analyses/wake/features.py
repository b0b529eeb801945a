"""The paper's feature table: one row per time when the wind is in the pair's sector."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from windgauge.analyses.wake.calibration import calibrated
from windgauge.analyses.wake.pair import Pair
from windgauge.data.arrays import Floats
from windgauge.data.errors import InputError, listed
from windgauge.data.tables import matrix
from windgauge.physics.angles import circular_mean_deg, circular_median_deg, signed_deg

RUNNING_SHARE = 0.01  # of full power
TRAILING_RECORDS, TRAILING_STEP_MINUTES = 10, 2
MIN_ROWS, MIN_DAYS = 300, 5
YAW_FEATURES = {
    "vane": "vane_deg",
    "target": "target_deg",
    "direction_minus_nacelle": "misalignment_deg",
}


@dataclass(frozen=True)
class WakeTable:
    rows: pl.DataFrame
    turbulence_from: str
    yaw_features: dict[str, str]
    warnings: list[str]

    @property
    def conditions(self) -> tuple[str, ...]:
        """What every model gets, besides a direction and a yaw."""
        return ("wind_speed_ms", *["turbulence"] * ("turbulence" in self.rows))


def wake_table(records: pl.DataFrame, pair: Pair) -> WakeTable:
    """A wake makes a turbine an outlier of nothing but its neighbours, so outliers stay in."""
    time = records["time"].unique().sort()
    power, is_normal = (
        pl.col("power_kw"),
        pl.col("valid") | pl.col("reason").is_in(["outlier", "high_wind"]),
    )
    records = records.filter(is_normal)
    records = records.filter(power > RUNNING_SHARE * power.quantile(0.99).over("turbine"))

    def signal(name: str | pl.Expr, turbines: list[str]) -> Floats:
        return matrix(records, pl.col(name) if isinstance(name, str) else name, time, turbines)

    def upstream(name: str | pl.Expr) -> Floats:
        return signal(name, [pair.upstream])[:, 0]

    heading = pl.col("wind_direction_deg").fill_null(
        pl.col("nacelle_deg") + pl.col("vane_deg").fill_null(0)
    )
    compasses = _agreeing(signal(heading, pair.compasses)) + pair.turn_deg - pair.bearing_deg
    off = signed_deg(circular_mean_deg(compasses[:, : len(pair.references)]))
    speeds = signal("wind_speed_ms", pair.references)
    for name, values in (("wind_speed_ms", speeds), ("wind_direction_deg", off)):
        if not np.isfinite(values).any():
            raise InputError(
                f"The references ({listed(pair.references)}) have no {name}. If the files have it, "
                "name it under columns in site.toml; or give other --references."
            )
    nacelle = upstream(
        pl.col("nacelle_deg").fill_null(pl.col("wind_direction_deg") - pl.col("vane_deg"))
    )
    nacelle = signed_deg(nacelle + pair.turn_deg - pair.bearing_deg)
    vane, target = upstream("vane_deg"), upstream("yaw_offset_target_deg")
    own_direction = signed_deg(upstream("wind_direction_deg") + pair.turn_deg - pair.bearing_deg)
    ratio = signal("power_kw", [pair.downstream])[:, 0] / _mean(signal("power_kw", pair.references))
    step_minutes = np.median(np.diff(time.to_numpy()) / np.timedelta64(1, "m"))
    turbulence, source = _turbulence(
        speeds, signal("wind_speed_std_ms", pair.references), step_minutes
    )
    true_off, true_yaw = calibrated(
        compasses, nacelle, vane, target, own_direction, pair.half_sector_deg
    )
    columns = {
        "log_ratio": np.log(ratio),
        "wind_speed_ms": _mean(speeds),
        "off_deg": off,
        "calibrated_off_deg": true_off,
        "turbulence": turbulence,
        "vane_deg": vane,
        "target_deg": target,
        "misalignment_deg": signed_deg(off - nacelle),
        "calibrated_yaw_deg": true_yaw,
    }
    rows = pl.DataFrame({"time": time, **columns}).fill_nan(None)
    rows = rows.filter(
        np.isfinite(upstream("power_kw")), pl.col("off_deg").abs() <= pair.half_sector_deg
    )
    rows = rows.drop_nulls(["log_ratio", "wind_speed_ms"])
    rows = rows.select(c for c in rows if c.count() >= 0.7 * len(rows)).drop_nulls()
    if len(rows) < MIN_ROWS or rows["time"].dt.date().n_unique() < MIN_DAYS:
        low, high = ((pair.bearing_deg + sign * pair.half_sector_deg) % 360 for sign in (-1, 1))
        raise InputError(
            f"There is too little wind from the sector, {low:.0f}° to {high:.0f}°: {len(rows)} "
            f"records with both turbines and a reference running. It takes {MIN_ROWS}, on "
            f"{MIN_DAYS} days. Load more data, and check which turbine is upstream."
        )
    if "turbulence" not in rows:
        source = "dropped"
    notes = {
        "trailing window": f"Turbulence comes from the last {TRAILING_RECORDS} records",
        "dropped": "Turbulence was dropped",
    }
    warnings = [f"{notes[source]}: there is no wind_speed_std_ms."] if source in notes else []
    yaws = {
        name: column
        for name, column in YAW_FEATURES.items()
        if column in rows and rows[column].n_unique() > 1
    }
    return WakeTable(rows, source, yaws, warnings)


def _mean(values: Floats) -> Floats:
    count = np.isfinite(values).sum(axis=1)
    return np.asarray(np.nansum(values, axis=1) / np.where(count, count, np.nan))


def _agreeing(directions: Floats) -> Floats:
    """Without each compass's own offset, so that the mean does not jump when one drops out."""
    mean = circular_mean_deg(directions)
    every = 1 + len(mean) // 1500
    offsets = np.array([circular_median_deg((own - mean)[::every]) for own in directions.T])
    return np.asarray(directions - signed_deg(offsets - circular_median_deg(offsets)))


def _turbulence(speeds: Floats, deviations: Floats, step_minutes: float) -> tuple[Floats, str]:
    """Means over longer steps vary with the weather, and say little about turbulence."""
    if np.isfinite(deviations).sum() > 0.5 * np.isfinite(speeds).sum():
        return _mean(deviations / speeds.clip(0.5)), "standard deviation"
    if step_minutes > TRAILING_STEP_MINUTES:
        return np.full(len(speeds), np.nan), "dropped"
    own = pl.DataFrame(speeds).fill_nan(None)
    trailing = own.select(pl.all().rolling_std(TRAILING_RECORDS, min_samples=4)).to_numpy()
    return _mean(trailing / speeds.clip(0.5)), "trailing window"
