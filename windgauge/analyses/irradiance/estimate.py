"""The answer at the target: its hourly series, and its totals with their intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from windgauge.analyses.irradiance import features, interval, sun, target_hours, totals
from windgauge.analyses.irradiance.fan_outs import REHEARSED_AT, WITH_ALL
from windgauge.analyses.irradiance.maritime import transfer_to_target
from windgauge.analyses.irradiance.plan import Plan
from windgauge.analyses.irradiance.result import Estimate
from windgauge.analyses.irradiance.splits import FanOut, held_out_hours
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Search


@dataclass(frozen=True)
class EstimatedTarget:
    """The estimate, with what goes beside it."""

    estimate: Estimate
    series: pl.DataFrame  # hourly, for pvlib
    warnings: list[str]


def estimate_target(
    plan: Plan, pooled: FanOut, searches: Sequence[Search], settings: Mapping[str, Params]
) -> EstimatedTarget:
    """Estimate the target's irradiance. Whatever it measured itself is only shown beside that.

    `pooled` is the fan-out of `unseen_places`, and `searches` its outcome, which calibrates the
    intervals. `settings` are each family's tuned ones.
    """
    network = plan.network
    station = plan.request.target
    assert network.target is not None

    transfer = transfer_to_target(plan, pooled, searches)
    hours = target_hours.by_our_model(plan, network.target, transfer.columns, settings)
    hours = target_hours.fill_gaps(hours)
    thesis_hours = target_hours.by_thesis_model(plan, network.target, settings)

    rehearsed = held_out_hours(pooled, searches, REHEARSED_AT)
    calibrated_on = rehearsed["station"].unique().sort().to_list()
    ageing = ageing_margin(hours, network.rows, held_out_hours(pooled, searches, WITH_ALL))
    margins = interval.calibrate(rehearsed, ageing=ageing, maritime_bias=transfer.log_bias)
    months = totals.monthly_sums(hours)
    annual = totals.mean_year(months, margins)

    warnings = []
    if transfer.warning:
        warnings.append(transfer.warning)
    if len(calibrated_on) < interval.MIN_STATIONS:
        warnings.append(
            "With under four measuring stations, the interval is a guess and not calibrated."
        )
    if annual is None:
        warnings.append(f"{station} lacks some calendar months, so it gets no annual total.")

    estimate = Estimate(
        station=station,
        signals=features.signals_behind(transfer.columns, network.signals),
        level=interval.LEVEL,
        annual_kwh_m2=annual.kwh_m2 if annual else None,
        interval_kwh_m2=annual.interval_kwh_m2 if annual else None,
        measured_annual_kwh_m2=annual.measured_kwh_m2 if annual else None,
        years=totals.by_year(months, margins),
        months=totals.by_month(months, margins),
        mean_j_cm2=totals.daytime_mean(hours, "estimate"),
        thesis_model_mean_j_cm2=(
            None if thesis_hours is None else totals.daytime_mean(thesis_hours, "estimate")
        ),
        calibrated_on=calibrated_on,
        gaps=_gaps_in_words(hours),
    )
    place = network.places.filter(station=station).row(0, named=True)
    series = sun.for_pvlib(hours, place["latitude"], place["longitude"])
    return EstimatedTarget(estimate, series, warnings)


def ageing_margin(target: pl.DataFrame, measured: pl.DataFrame, late: pl.DataFrame) -> float:
    """The log error to allow for in years that no station measured, since instruments change.

    It is the bias in the `late` hours of a model from the early ones, times the share of the
    `target` hours that lie outside the time that the `measured` ones span.
    """
    is_in_span = target["time"].is_between(measured["time"][0], measured["time"][-1])
    share_outside = (~is_in_span).to_numpy().mean()
    late_bias = late.select(interval.LOG_BIAS).item()
    return float(share_outside * abs(late_bias))


def _gaps_in_words(hours: pl.DataFrame) -> str:
    is_filled = hours.filter(pl.col("top_j_cm2") > 0)["filled"]
    return (
        "An hour that lacks a signal is estimated from the others. "
        f"{is_filled.sum():,} of {len(is_filled):,} daylight hours had too few, and got the "
        "target's usual clearness for that month and hour. Months that the data cover only in "
        "part are scaled up, or left out if under half."
    )
