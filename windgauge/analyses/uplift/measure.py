"""From a comparison of the two periods to the whole answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, timedelta

import numpy as np
import polars as pl
from scipy import stats

from windgauge.analyses.uplift import checks, toggle_checks
from windgauge.analyses.uplift.advice import outlook
from windgauge.analyses.uplift.annual import annual_gain
from windgauge.analyses.uplift.before_after import compare_before_after
from windgauge.analyses.uplift.bins import bin_widening, gain_by_bin
from windgauge.analyses.uplift.campaign import SECTOR_WIDTH_DEG, Campaign
from windgauge.analyses.uplift.changes import LevelChange
from windgauge.analyses.uplift.comparison import Comparison, Trace, Uncertain
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.analyses.uplift.counterfactual import ModelChoice, stored_model
from windgauge.analyses.uplift.like_winds import unlike_warnings
from windgauge.analyses.uplift.money import value_of_gain
from windgauge.analyses.uplift.neighbours import net_gain
from windgauge.analyses.uplift.request import Plant, UpliftRequest
from windgauge.analyses.uplift.result import (
    BinGain,
    Change,
    Estimate,
    PlaceboError,
    Planted,
    TurbineEstimate,
    UpliftResult,
    Verdict,
)
from windgauge.analyses.uplift.series import GroupSeries, group_series
from windgauge.analyses.uplift.stops import stop_change, stop_warnings
from windgauge.analyses.uplift.toggled import compare_toggled
from windgauge.data.arrays import Floats
from windgauge.data.farm import Operation
from windgauge.data.reference import Reference
from windgauge.modelling.stored import StoredModel

WIND_SPEED_BIN_MS = 1
LOAD_BIN_PCT = 10
MAX_BINNED_LOAD = 0.999  # full load and above belong in the last bin, not in one of their own
BINNED_PLACEBOS = 8


@dataclass(frozen=True)
class UpliftStudy:
    """The result, with the model to store and the series that the report draws."""

    result: UpliftResult
    model: StoredModel
    series: GroupSeries
    step_hours: float
    contrasts: Sequence[Contrast]
    traces: Mapping[str, Trace]


def compare(campaign: Campaign, models: Mapping[str, ModelChoice], level: float) -> Comparison:
    """Measure the upgraded turbines and the placebos, by the method for this kind of campaign."""
    method = compare_toggled if campaign.toggled else compare_before_after
    return method(campaign, models, level)


def measure(
    farm: Operation,
    booked: pl.DataFrame | None,
    campaign: Campaign,
    request: UpliftRequest,
    models: Mapping[str, ModelChoice],
    comparison: Comparison,
    references: Sequence[Reference] = (),
) -> UpliftStudy:
    """The verdict, and all that follows from the estimates.

    Args:
        farm: The whole history, for the long-term wind.
        booked: The ledger's rows for the change in stops, or None to leave that out.
        campaign: The data of the comparison.
        request: Gives the interval's level, the price and the cost.
        models: The model of each upgraded turbine.
        comparison: Their estimates, and the placebos'.
    """
    contrasts = comparison.contrasts
    placebo_run = comparison.placebo_run
    quantile = float(stats.norm.ppf((1 + request.level) / 2))
    group = _with_energy(campaign, contrasts, comparison.group)
    turbines = {}
    for contrast in contrasts:
        prediction = contrast.prediction
        turbines[prediction.target] = TurbineEstimate(
            **dict(_with_energy(campaign, [contrast], comparison.turbines[prediction.target])),
            model=models[prediction.target].family,
            rows_before=int(prediction.is_off.sum()),
            rows_after=int(prediction.is_on.sum()),
            left_out=checks.left_out(campaign, prediction),
        )

    series = group_series(campaign, contrasts)
    on_times = campaign.time[series.on.has_records]
    off_times = campaign.time[series.off.has_records]
    closest = campaign.controls_for(contrasts[0].prediction.target, placebo_run.dropped_controls)
    placebo_series = [
        group_series(campaign, [comparison.untouched[name]])
        for name in closest[:BINNED_PLACEBOS]
        if name in comparison.untouched
    ]

    def gain_by(signal: Floats | None, width: float) -> list[BinGain]:
        return gain_by_bin(
            series, placebo_series, signal, width, whole=comparison.group, level=request.level
        )

    # A wake is one sector of directions, and its errors are those of a sector.
    sector_widening = 1.0
    if campaign.direction_deg is not None:
        sector_widening = bin_widening(placebo_series, campaign.direction_deg // SECTOR_WIDTH_DEG)
    confounder = toggle_checks.confounder(campaign, series) if campaign.toggled else None
    verdict = "cannot tell yet" if confounder else _verdict(group)
    others = [name for name in farm.turbines if name not in (*request.upgraded, *request.controls)]
    unused = others if request.controls else []
    is_open = verdict == "cannot tell yet" and not confounder
    annual, history_warnings = annual_gain(farm, campaign, contrasts, group, references)
    controls = checks.control_checks(campaign, placebo_run, comparison.sensitivities)
    changes = [_dated(campaign, change) for change in comparison.changes]
    likelier_starts = [_dated(campaign, change) for change in comparison.likelier_starts]
    stops = None if booked is None else stop_change(campaign, booked)

    result = UpliftResult(
        **dict(group),
        verdict=verdict,
        level=request.level,
        toggled=campaign.toggled,
        start=on_times[0].item().replace(tzinfo=UTC),
        end=on_times[-1].item().replace(tzinfo=UTC),
        before=(off_times[0].item().replace(tzinfo=UTC), off_times[-1].item().replace(tzinfo=UTC)),
        controls=sorted(check.turbine for check in controls if check.used),
        turbines=turbines,
        control_checks=controls,
        placebos=[
            PlaceboError(
                turbine=placebo.turbine,
                false_date=placebo.false_date,
                uplift_pct=placebo.estimate.uplift_pct,
            )
            for placebo in placebo_run.placebos
        ],
        by_wind_speed=gain_by(campaign.wind_speed_ms, WIND_SPEED_BIN_MS),
        by_load=gain_by(100 * campaign.load.clip(0, MAX_BINNED_LOAD), LOAD_BIN_PCT),
        by_direction=gain_by(campaign.direction_deg, SECTOR_WIDTH_DEG),
        true_north=campaign.true_north,
        annual=annual,
        money=value_of_gain(request, group, annual),
        planted=_recovery_of(request.planted, group) if request.planted else None,
        changes=changes,
        likelier_starts=likelier_starts,
        confounded_with=confounder,
        stops=stops,
        net=net_gain(farm, campaign, comparison, group, quantile * sector_widening),
        outlook=outlook(campaign, comparison, series, unused, quantile) if is_open else None,
    )
    warnings = [
        *([toggle_checks.confounder_warning(confounder)] if confounder else []),
        *toggle_checks.stated_toggle_warnings(farm, campaign, request, comparison),
        *checks.change_warnings(changes, likelier_starts),
        *(stop_warnings(stops, group, result.period_names) if stops else []),
        *unlike_warnings(campaign),
        *campaign.warnings,
        *checks.control_warnings(campaign, placebo_run, controls),
        *comparison.warnings,
        *checks.few_days_warnings(series, result.period_names),
        *checks.overlap_warnings(campaign, series),
        *checks.plain_ratio_warnings(group),
        *history_warnings,
    ]
    result = result.model_copy(update={"warnings": warnings})
    model = stored_model(campaign, [contrast.prediction for contrast in contrasts], models)
    return UpliftStudy(result, model, series, campaign.step_hours, contrasts, comparison.traces)


def _with_energy(
    campaign: Campaign, contrasts: Sequence[Contrast], estimate: Uncertain
) -> Estimate:
    """The uplift of one turbine or of a group with its interval, in percent and in MWh."""
    low_pct = estimate.uplift_pct - estimate.half_width_pct
    high_pct = estimate.uplift_pct + estimate.half_width_pct
    counterfactual_sums_kw = [contrast.counterfactual_sum_kw for contrast in contrasts]
    counterfactual_mwh = sum(counterfactual_sums_kw) * campaign.step_hours / 1000
    mwh_per_pct = counterfactual_mwh / 100
    plain_uplifts_pct = [contrast.plain_uplift_pct for contrast in contrasts]
    return Estimate(
        uplift_pct=estimate.uplift_pct,
        interval_pct=(low_pct, high_pct),
        sampling_pct=estimate.sampling_pct,
        drift_pct=estimate.drift_pct,
        plain_uplift_pct=float(np.average(plain_uplifts_pct, weights=counterfactual_sums_kw)),
        energy_mwh=estimate.uplift_pct * mwh_per_pct,
        energy_interval_mwh=(low_pct * mwh_per_pct, high_pct * mwh_per_pct),
    )


def _dated(campaign: Campaign, change: LevelChange) -> Change:
    def as_date(day: float) -> date:
        return date(1970, 1, 1) + timedelta(days=int(day))

    return Change(
        turbine=change.turbine,
        upgraded=change.turbine in campaign.states,
        start=as_date(change.first_day),
        end=None if change.last_day is None else as_date(change.last_day),
        change_pct=change.size_pct,
    )


def _verdict(group: Estimate) -> Verdict:
    low_pct, high_pct = group.interval_pct
    if low_pct > 0:
        return "gain"
    if high_pct < 0:
        return "loss"
    return "cannot tell yet"


def _recovery_of(plant: Plant, group: Estimate) -> Planted:
    """How far a gain that was planted in the data moved the answer."""
    ratio = (100 + group.uplift_pct) / (100 + plant.unplanted_pct)
    return Planted(**dict(plant), recovered_pct=100 * (ratio - 1))
