"""From tuned models and placebos to the answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC
from functools import partial

import numpy as np

from windgauge.analyses.uplift import checks
from windgauge.analyses.uplift.annual import annual_gain
from windgauge.analyses.uplift.bins import gain_by_bin
from windgauge.analyses.uplift.campaign import SECTOR_WIDTH_DEG, Campaign
from windgauge.analyses.uplift.contrast import Contrast, contrast_periods
from windgauge.analyses.uplift.counterfactual import ModelChoice, predict, stored_model
from windgauge.analyses.uplift.estimate import point_estimate
from windgauge.analyses.uplift.interval import Calibration, calibrate
from windgauge.analyses.uplift.money import value_of_gain
from windgauge.analyses.uplift.placebos import PlaceboRun
from windgauge.analyses.uplift.request import Plant, UpliftRequest
from windgauge.analyses.uplift.result import (
    Estimate,
    PlaceboError,
    Planted,
    TurbineEstimate,
    UpliftResult,
    Verdict,
)
from windgauge.analyses.uplift.series import GroupSeries, group_series
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation
from windgauge.modelling.stored import StoredModel

WIND_SPEED_BIN_MS = 1
LOAD_BIN_PCT = 10
MAX_BINNED_LOAD = 0.999  # full load and above belong in the last bin, not in one of their own


@dataclass(frozen=True)
class UpliftStudy:
    """The result, with the model to store and the series that the report draws."""

    result: UpliftResult
    model: StoredModel
    series: GroupSeries
    step_hours: float
    contrasts: Sequence[Contrast]


def measure(
    farm: Operation,
    campaign: Campaign,
    request: UpliftRequest,
    models: Mapping[str, ModelChoice],
    placebo_run: PlaceboRun,
) -> UpliftStudy:
    """Estimate each upgraded turbine's uplift and the group's, and all that follows from them.

    Args:
        farm: The whole history, for the long-term wind.
        campaign: The data of the comparison.
        request: Gives the interval's level, the price and the cost.
        models: The model of each upgraded turbine.
        placebo_run: Sets the interval's width, and names the controls not to use.
    """
    contrasts = [
        _contrast_of(turbine, campaign, models[turbine], placebo_run.dropped_controls)
        for turbine in campaign.states
    ]
    calibration = calibrate(placebo_run.placebos, toggled=campaign.toggled)
    group = _with_interval(campaign, contrasts, calibration, request.level)

    turbines = {}
    for contrast in contrasts:
        prediction = contrast.prediction
        turbines[prediction.target] = TurbineEstimate(
            **dict(_with_interval(campaign, [contrast], calibration, request.level)),
            model=models[prediction.target].family,
            rows_before=int(prediction.is_off.sum()),
            rows_after=int(prediction.is_on.sum()),
            left_out=checks.left_out(campaign, prediction),
        )

    series = group_series(campaign, contrasts)
    on_times = campaign.time[series.on.has_records]
    gain_by = partial(
        gain_by_bin,
        series,
        drift_half_width_pct=group.drift_pct,
        t_quantile=calibration.t_quantile(request.level),
    )
    annual, history_warnings = annual_gain(farm, campaign, contrasts, group)
    controls = checks.control_checks(campaign, placebo_run, point_estimate(campaign, contrasts))
    result = UpliftResult(
        **dict(group),
        verdict=_verdict(group),
        level=request.level,
        toggled=campaign.toggled,
        start=on_times[0].item().replace(tzinfo=UTC),
        end=on_times[-1].item().replace(tzinfo=UTC),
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
        warnings=[
            *campaign.warnings,
            *checks.control_warnings(campaign, placebo_run, controls),
            *calibration.warnings(request.level),
            *checks.overlap_warnings(campaign, series),
            *checks.plain_ratio_warnings(group),
            *history_warnings,
        ],
    )
    model = stored_model(campaign, [contrast.prediction for contrast in contrasts], models)
    return UpliftStudy(result, model, series, campaign.step_hours, contrasts)


def _contrast_of(
    turbine: str, campaign: Campaign, model: ModelChoice, dropped_controls: list[str]
) -> Contrast:
    state = campaign.states[turbine]
    prediction = predict(campaign, turbine, state, model, without=dropped_controls)
    if prediction is None:
        raise InputError(
            f"No control is left for {turbine} once those that changed are dropped "
            f"({', '.join(dropped_controls)}). Name others with --controls."
        )
    return contrast_periods(campaign, prediction)


def _with_interval(
    campaign: Campaign, contrasts: Sequence[Contrast], calibration: Calibration, level: float
) -> Estimate:
    """The uplift of one turbine or of a group with its interval, in percent and in MWh."""
    estimate = point_estimate(campaign, contrasts)
    t_quantile = calibration.t_quantile(level)
    half_width_pct = calibration.half_width_pct(estimate, level)
    low_pct = estimate.uplift_pct - half_width_pct
    high_pct = estimate.uplift_pct + half_width_pct

    counterfactual_sums_kw = [contrast.counterfactual_sum_kw for contrast in contrasts]
    counterfactual_mwh = sum(counterfactual_sums_kw) * campaign.step_hours / 1000
    mwh_per_pct = counterfactual_mwh / 100
    plain_uplifts_pct = [contrast.plain_uplift_pct for contrast in contrasts]
    return Estimate(
        uplift_pct=estimate.uplift_pct,
        interval_pct=(low_pct, high_pct),
        sampling_pct=t_quantile * estimate.sampling_error_pct,
        drift_pct=t_quantile * calibration.drift_error_pct(estimate),
        plain_uplift_pct=float(np.average(plain_uplifts_pct, weights=counterfactual_sums_kw)),
        energy_mwh=estimate.uplift_pct * mwh_per_pct,
        energy_interval_mwh=(low_pct * mwh_per_pct, high_pct * mwh_per_pct),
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
