"""A target's hourly series, and its totals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from windgauge.analyses.irradiance import features
from windgauge.analyses.irradiance.interval import LEVEL, LOG_BIAS, Margins, margins
from windgauge.analyses.irradiance.problems import (
    OURS,
    POOLED_ROWS,
    STATION,
    THESIS,
    TIME,
    FanOut,
    Plan,
)
from windgauge.analyses.irradiance.result import Estimate, Total
from windgauge.analyses.irradiance.scores import predictions
from windgauge.modelling.families import fitted
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Search

J_CM2_PER_KWH_M2 = 360
SAME_SWING_C = 0.3
TOP = pl.col("top_j_cm2")


@dataclass(frozen=True)
class Estimated:
    estimate: Estimate
    series: pl.DataFrame  # for pvlib
    warnings: list[str]


def estimate_target(
    plan: Plan, pooled: FanOut, searches: Sequence[Search], settings: dict[str, Params]
) -> Estimated:
    network, name = plan.network, plan.request.target
    assert network.target is not None
    columns, beyond, warnings = _transfer(plan, pooled, searches)
    hours = _filled(_predicted(plan, network.target, columns, settings.get(OURS, {})))
    unseen = predictions(pooled, searches, "rehearsed at")
    # Instruments change, so years that no station measured carry the error of ageing too.
    outside = (~hours["time"].is_between(*network.rows["time"][[0, -1]])).to_numpy().mean()
    ageing = predictions(pooled, searches, "with all").select(LOG_BIAS).item()
    own = margins(unseen, outside * abs(ageing), beyond)
    if unseen["station"].n_unique() < 4:
        warnings.append(
            "With under four measuring stations, the interval is a guess and not calibrated."
        )
    months = _months(hours)
    typical = months.group_by(TIME.dt.month()).mean()
    annual = _total(typical, own) if len(typical) == 12 else None
    if not annual:
        warnings.append(f"{name} lacks some calendar months, so it gets no annual total.")
    filled = hours.filter(TOP > 0)["filled"]
    estimate = Estimate(
        station=name,
        signals=[
            signal for signal in network.signals if any(c.startswith(signal) for c in columns)
        ],
        level=LEVEL,
        annual_kwh_m2=annual.kwh_m2 if annual else None,
        interval_kwh_m2=annual.interval_kwh_m2 if annual else None,
        measured_annual_kwh_m2=annual.measured_kwh_m2 if annual else None,
        years={
            f"{year}": _total(rows, own)
            for (year,), rows in months.group_by(TIME.dt.year(), maintain_order=True)
            if len(rows) == 12
        },
        months={f"{rows['time'][0]:%Y-%m}": _total(rows, own) for rows in months.iter_slices(1)},
        mean_j_cm2=daytime_mean(hours, "estimate"),
        thesis_model_mean_j_cm2=_by_thesis(plan, network.target, settings),
        calibrated_on=unseen["station"].unique().sort().to_list(),
        gaps=(
            "An hour that lacks a signal is estimated from the others. "
            f"{filled.sum():,} of {len(filled):,} daylight hours had too few, and got the target's "
            "usual clearness for that month and hour. Months that the data cover only in part are "
            "scaled up, or left out if under half."
        ),
    )
    place = network.places.filter(name == STATION).row(0, named=True)
    return Estimated(
        estimate, features.for_pvlib(hours, place["latitude"], place["longitude"]), warnings
    )


def daytime_mean(hours: pl.DataFrame, column: str) -> float:
    by_month = hours.filter("scored").group_by(TIME.dt.month()).agg(pl.mean(column))
    return float(np.nanmean(by_month[column].to_numpy()))


def _transfer(
    plan: Plan, pooled: FanOut, searches: Sequence[Search]
) -> tuple[tuple[str, ...], float, list[str]]:
    """The columns to use, and the bias to allow for at a target more maritime than any station.

    The bias comes from a rehearsal: trained inland, and scored at the most maritime stations.
    """
    swing = dict(plan.network.places.select("station", "swing_c").iter_rows())
    own = swing.pop(plan.request.target)
    biases = {
        columns: rows.select(LOG_BIAS).item()
        for kind, columns in (("all signals", plan.ours), ("sky signals", plan.sky))
        if len(rows := predictions(pooled, searches, "inland", kind))
    }
    if plan.ours not in biases or not own < min(swing.values()) - SAME_SWING_C:
        return plan.ours, 0.0, []
    coast = np.mean([swing[name] for name in plan.maritime])
    inland = np.nanmean([value for name, value in swing.items() if name not in plan.maritime])
    further = (min(swing.values()) - own) / max(inland - coast, 0.5)
    # At sea the sun hardly warms the air, and a model that looks for that sees only cloud.
    columns = plan.sky if further > 0.25 and plan.sky in biases else plan.ours
    # Either set of signals may flatter its own bias, so the interval allows for the larger one.
    beyond = float(max(biases.values(), key=abs) * min(further, 3))
    warning = (
        f"{plan.request.target} is more maritime than any measuring station: its temperature "
        f"swings {own:.1f} °C in a day, against {min(swing.values()):.1f} °C or more. Trained "
        f"inland, the model read {100 * np.expm1(biases[columns]):+.1f} % at the coast, and "
        "the interval allows for that trend to go on."
    )
    return (
        columns,
        beyond,
        [warning + " Only signals of the sky were used." * (columns != plan.ours)],
    )


def _predicted(
    plan: Plan, target: pl.DataFrame, columns: tuple[str, ...], params: Params
) -> pl.DataFrame:
    """Trees must have met a gap to handle it, so some training rows get the target's gaps."""
    rows = plan.table[plan.where(TIME.is_not_null(), most=2 * POOLED_ROWS[plan.request.effort])]
    known, asked = (
        table.select(columns).cast(pl.Float32).to_numpy() for table in (rows, _as_trained(target))
    )
    rng = np.random.default_rng(plan.request.seed)
    gaps = np.isnan(asked)[rng.integers(len(asked), size=len(known))]
    known = np.where(gaps & (rng.random(len(known)) < 0.5)[:, None], np.nan, known)
    model = fitted(OURS, params, known, rows["j_cm2"].to_numpy(), seed=plan.request.seed)
    is_blind = pl.all_horizontal(
        pl.col(name).is_null()
        for name in features.TELLING
        if any(c.startswith(name) for c in columns)
    )
    return target.with_columns(filled=is_blind & (TOP > 0), estimate=model.predict(asked))


def _as_trained(target: pl.DataFrame) -> pl.DataFrame:
    return target.with_columns(pl.col("wind_direction_deg").fill_null(-1))


def _filled(hours: pl.DataFrame) -> pl.DataFrame:
    seen, estimate = ~pl.col("filled"), pl.col("estimate")
    clearness = (estimate.filter(seen).sum() / TOP.filter(seen).sum()).fill_nan(None)
    usual = pl.coalesce(clearness.over(TIME.dt.month(), TIME.dt.hour()), clearness)
    return hours.with_columns(pl.when(seen).then(estimate).otherwise(usual * TOP))


def _months(hours: pl.DataFrame) -> pl.DataFrame:
    share, measured = pl.len() / (24 * TIME.first().dt.days_in_month().cast(int)), pl.col("j_cm2")
    return (
        hours.group_by(TIME.dt.truncate("1mo").alias("month"), maintain_order=True)
        .agg(
            share=share,
            kwh_m2=pl.sum("estimate") / share / J_CM2_PER_KWH_M2,
            filled=1 - share * (1 - pl.col("filled").filter(TOP > 0).mean().fill_null(0)),
            measured=pl.when(measured.count() > 0.95 * pl.len()).then(
                measured.sum()
                * TOP.sum()
                / TOP.filter(measured.is_not_null()).sum()
                / share
                / J_CM2_PER_KWH_M2
            ),
        )
        .filter(pl.col("share") >= 0.5)
        .rename({"month": "time"})
    )


def _total(months: pl.DataFrame, own: Margins) -> Total:
    total, filled = float(months["kwh_m2"].sum()), float(np.mean(months["filled"].to_numpy()))
    return Total(
        kwh_m2=total,
        interval_kwh_m2=own.around(total, is_month=len(months) == 1, filled_share=filled),
        filled_pct=100 * filled,
        measured_kwh_m2=None if months["measured"].has_nulls() else float(months["measured"].sum()),
    )


def _by_thesis(plan: Plan, target: pl.DataFrame, settings: dict[str, Params]) -> float | None:
    """What the thesis's choice, its network, makes of the target's complete daytime hours."""
    family, asked = (
        THESIS["neural_network"],
        _as_trained(target).filter("scored").drop_nulls(plan.thesis),
    )
    if asked.is_empty():
        return None
    rows = plan.table[plan.where(pl.col("compared"), most=POOLED_ROWS[plan.request.effort])]
    model = fitted(
        family,
        settings.get(family, {}),
        rows.select(plan.thesis).to_numpy(),
        rows["j_cm2"].to_numpy(),
        seed=plan.request.seed,
    )
    return daytime_mean(
        asked.with_columns(estimate=model.predict(asked.select(plan.thesis).to_numpy())), "estimate"
    )
