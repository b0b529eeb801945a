"""The conditions that a power curve may depend on, and each turbine's rows."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from windgauge.analyses.curves.energy import method_of_bins
from windgauge.analyses.curves.request import CurvesRequest
from windgauge.data.errors import InputError
from windgauge.modelling.effort import EFFORTS
from windgauge.modelling.search import Candidate
from windgauge.modelling.table_problem import Design, Subject, TableProblem
from windgauge.physics import air

SIDES = {"density": ("density",), "direction": ("sine", "cosine"), "turbulence": ("turbulence",)}
PRESENT_SHARE = 0.7  # a signal with more gaps would cost too many rows
MIN_BINS, MIN_ROWS = 8, 150


def conditions(records: pl.DataFrame, elevation_m: float) -> pl.DataFrame:
    """The records, with what the models take. A signal that is absent gives nulls."""

    def signal(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Float64) if name in records else pl.lit(None, pl.Float64)

    speed, temperature, pressure = map(signal, ("wind_speed_ms", "temperature_c", "pressure_hpa"))
    direction = signal("wind_direction_deg").fill_null(
        signal("nacelle_deg") + signal("vane_deg").fill_null(0)
    )
    pressure = pl.when(pressure.is_between(500, 1100)).then(pressure)
    pressure = pl.coalesce(pressure, pressure.median(), air.standard_pressure_hpa(elevation_m))
    density = air.density_kg_m3(
        pl.when(temperature.is_between(-60, 60)).then(temperature), pressure
    )
    return records.with_columns(
        wind_speed_ms=speed,
        density=density,
        normalised_ms=air.normalised_ms(speed, density),
        sine=direction.radians().sin(),
        cosine=direction.radians().cos(),
        turbulence=signal("wind_speed_std_ms") / speed.clip(0.5),
    )


def _without_excluded_values(records: pl.DataFrame) -> pl.DataFrame:
    """An excluded record still counts as a row, but not even its wind adds to the site's."""
    is_trusted = pl.col("reason").ne_missing("excluded")
    return records.with_columns(pl.when(is_trusted).then(pl.col(pl.Float32, pl.Float64)))


@dataclass(frozen=True)
class TurbineRows:
    records: pl.DataFrame  # all of them, with `kept`
    kept: pl.DataFrame
    signals: list[str]
    speed: str  # the column that is binned: normalised where the density is known
    bins: pl.DataFrame

    @classmethod
    def of(cls, records: pl.DataFrame, request: CurvesRequest) -> "TurbineRows":
        if records["reason"].eq_missing("excluded").all():
            raise InputError("all its records are excluded; see `windgauge exclude --list`")
        records = conditions(_without_excluded_values(records), request.elevation_m)
        if not records["wind_speed_ms"].count():
            raise InputError(
                "it has no wind speed (wind_speed_ms), which a power curve needs. If the files "
                "have one, name it under columns in site.toml"
            )
        usable = pl.col("valid") & (pl.col("wind_speed_ms") <= request.cut_out_ms)
        valid = records.filter(usable)
        signals = [
            name
            for name, (column, *_) in SIDES.items()
            if valid[column].count() >= PRESENT_SHARE * len(valid)
            and valid[column].drop_nulls().n_unique() > 1
        ]
        whole = [pl.col(SIDES[name][0]).is_not_null() for name in signals]
        records = records.with_columns(kept=pl.all_horizontal(usable, *whole).fill_null(False))
        kept, speed = (
            records.filter("kept"),
            "normalised_ms" if "density" in signals else "wind_speed_ms",
        )
        gaps = np.diff(records["time"].to_numpy()) / np.timedelta64(1, "h")
        step_hours = float(np.median(gaps)) if len(gaps) else 0.0
        bins = method_of_bins(
            kept[speed].to_numpy(), kept["power_kw"].to_numpy(), step_hours=step_hours
        )
        if (complete := bins["complete"].sum()) < MIN_BINS or len(kept) < MIN_ROWS:
            raise InputError(
                f"it has too few bins or records: {complete} complete bins of 0.5 m/s, from "
                f"{len(kept)} valid records. A curve needs {MIN_BINS} and {MIN_ROWS}, so load more "
                "data or widen the period"
            )
        if kept["power_kw"].to_numpy().max() <= 0:
            raise InputError("it never produced power in the period")
        return cls(records, kept, signals, speed, bins)

    def models(self, *, exact: bool) -> dict[str, tuple[str, tuple[str, ...]]]:
        """Each model's family and columns."""
        svr, sides = "exact_svr" if exact else "svr", [c for s in self.signals for c in SIDES[s]]
        models: dict[str, tuple[str, tuple[str, ...]]]
        models = {"bins": ("bins", (self.speed,)), "svr_speed": (svr, ("wind_speed_ms",))}
        if "density" in self.signals:
            models["plain_bins"] = "bins", ("wind_speed_ms",)
        if "direction" in self.signals:
            models["svr_direction"] = svr, ("wind_speed_ms", *SIDES["direction"])
        return models | {"lightgbm": ("boosted_bins", (self.speed, *sides))}


@dataclass(frozen=True)
class Fleet:
    turbines: dict[str, TurbineRows]
    skipped: dict[str, str]
    problem: TableProblem
    candidates: list[Candidate]


def prepare(records: pl.DataFrame, request: CurvesRequest) -> Fleet:
    turbines, skipped, designs, pairs = {}, {}, dict[Subject, Design](), []
    for (name,), own in records.partition_by("turbine", as_dict=True).items():
        try:
            turbines[name] = rows = TurbineRows.of(own, request)
        except InputError as error:
            skipped[name] = str(error)
            continue
        for model, (family, columns) in rows.models(exact=request.exact_svr).items():
            designs[name, model] = Design(rows.kept, columns, "power_kw")
            pairs.append(((name, model), family))
    if not turbines:
        name, cause = next(iter(skipped.items()))
        raise InputError(f"No turbine gives a power curve. Take {name}: {cause}.")
    problem = TableProblem(designs, EFFORTS[request.effort], request.seed, keeps_predictions=True)
    return Fleet(turbines, skipped, problem, [problem.candidate(*pair) for pair in pairs])
