"""Before against after: the upgrade as a step in each turbine's drifting level.

1. Every control is measured against the others at the upgrade's date, or at one of them where dates
   differ. These are the placebos, and a control that stepped then is dropped.
2. The levels of all turbines are fitted together, with their changes at other dates.
3. Where the placebos miss zero by more than their own intervals allow, something happened at that
   date which the model does not know of. All intervals are widened to match. None is narrowed.
4. A group's step is the mean of its members', weighted by energy. Their errors are correlated,
   since they share their controls and their weather.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy import stats

from windgauge.analyses.uplift import drift
from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.changes import fit_with_changes, likelier_start, listed_changes
from windgauge.analyses.uplift.comparison import (
    MONTH_DAYS,
    OUTLOOK_MONTHS,
    Comparison,
    Trace,
    Uncertain,
)
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.analyses.uplift.counterfactual import ModelChoice, predict, require_prediction
from windgauge.analyses.uplift.drift import Fit, Series
from windgauge.analyses.uplift.estimate import PointEstimate, sensitivities_of
from windgauge.analyses.uplift.interval import few_controls_factor, widening_by, widening_warnings
from windgauge.analyses.uplift.levels import LevelledRecords, level_records
from windgauge.analyses.uplift.placebos import PLACEBO_ROWS, Placebo, PlaceboRun, lenders
from windgauge.analyses.uplift.screening import screen_controls
from windgauge.data.arrays import Floats
from windgauge.runtime.cores import cores

FEW_PLACEBOS = 20  # with fewer, the same turbines are also measured at false dates, as a check
FALSE_DATE_SHARES = (0.35, 0.55, 0.75)  # of the time before
MIN_FALSE_BLOCKS = 15
SLOW_BLOCKS = 4  # members' errors are compared in means of this many blocks


def compare_before_after(
    campaign: Campaign, models: Mapping[str, ModelChoice], level: float
) -> Comparison:
    """Follow the four steps above. `level` is how often the interval should hold, such as 0.9."""
    untouched = level_untouched(campaign, models)
    controls = {name: untouched[name] for name in campaign.controls if name in untouched}
    placebo_estimates, dropped = _screened(controls)
    upgraded = level_upgraded(campaign, models, dropped)

    records = upgraded | controls
    all_series, fits = fit_levels(records)
    placebos = [Placebo(name, estimate) for name, estimate in placebo_estimates.items()]
    widening = widening_by(placebos)
    z = float(stats.norm.ppf((1 + level) / 2))
    half_width_per_error = z * widening * few_controls_factor(len(placebos))

    contrasts = {
        name: _contrast(campaign, records[name], all_series[name], fits[name]) for name in records
    }
    for name in untouched.keys() - controls.keys():  # waked neighbours that are no controls
        series = Series.of(untouched[name].levels)
        contrasts[name] = _contrast(campaign, untouched[name], series, drift.fit_farm([series])[0])
    members = [contrasts[name] for name in upgraded]
    turbines = {
        name: _uncertain(all_series[name], fits[name], half_width_per_error) for name in upgraded
    }
    energy = np.array([contrast.counterfactual_sum_kw for contrast in members])
    shares = energy / energy.sum()
    correlation = member_correlation(upgraded, all_series)
    combined = group_error(shares, correlation)
    group = Uncertain(
        uplift_pct=float(shares @ [turbine.uplift_pct for turbine in turbines.values()]),
        sampling_pct=combined([turbine.sampling_pct for turbine in turbines.values()]),
        drift_pct=combined([turbine.drift_pct for turbine in turbines.values()]),
    )

    def error_after(months: float) -> float:
        return combined([_future_error(all_series[name], fits[name], months) for name in upgraded])

    if len(placebos) < FEW_PLACEBOS:
        placebos += [one for name in records for one in _false_dates(all_series[name], fits[name])]
    starts = (likelier_start(all_series[name], fits[name].model) for name in upgraded)
    error_now = error_after(0)
    return Comparison(
        group=group,
        turbines=turbines,
        contrasts=members,
        untouched={name: contrasts[name] for name in untouched},
        placebo_run=PlaceboRun(placebos, dropped),
        sensitivities=sensitivities_of([contrast.prediction for contrast in members], shares),
        outlook_pct={
            months: group.half_width_pct * error_after(months) / error_now
            for months in OUTLOOK_MONTHS
        },
        warnings=widening_warnings(widening),
        changes=[
            one for name in records for one in listed_changes(all_series[name], fits[name].model)
        ],
        likelier_starts=[start for start in starts if start],
        traces={name: _trace(all_series[name], fits[name]) for name in upgraded},
    )


def level_untouched(
    campaign: Campaign, models: Mapping[str, ModelChoice]
) -> dict[str, LevelledRecords]:
    """The levels of each control and waked neighbour that has enough records."""
    lender_of = lenders(campaign)

    def levelled(turbine: str) -> LevelledRecords | None:
        model = models[lender_of[turbine]]
        state = campaign.states[lender_of[turbine]]
        prediction = predict(campaign, turbine, state, model, most_rows=PLACEBO_ROWS)
        return (
            None
            if prediction is None
            else _without_features(level_records(campaign, prediction, model))
        )

    with ThreadPoolExecutor(cores()) as pool:
        attempts = dict(zip(lender_of, pool.map(levelled, lender_of), strict=True))
    return {turbine: records for turbine, records in attempts.items() if records}


def level_upgraded(
    campaign: Campaign, models: Mapping[str, ModelChoice], dropped: Collection[str]
) -> dict[str, LevelledRecords]:
    """The levels of each upgraded turbine, against the controls that were not dropped."""

    def levelled(turbine: str) -> LevelledRecords:
        prediction = require_prediction(campaign, turbine, models[turbine], dropped)
        return _without_features(level_records(campaign, prediction, models[turbine]))

    with ThreadPoolExecutor(cores()) as pool:
        return dict(zip(campaign.states, pool.map(levelled, campaign.states), strict=True))


def _without_features(records: LevelledRecords) -> LevelledRecords:
    """They are no longer needed, and for sixty turbines they would fill the memory."""
    return replace(records, prediction=replace(records.prediction, features=np.empty((0, 0))))


def fit_levels(records: Mapping[str, LevelledRecords]) -> tuple[dict[str, Series], dict[str, Fit]]:
    """Each turbine's series with its changes found, and its fit."""
    all_series = {name: Series.of(one.levels) for name, one in records.items()}
    shares = {name: one.prediction.control_shares for name, one in records.items()}
    return all_series, fit_with_changes(all_series, shares)


def _as_gain_pct(log_pct: float) -> float:
    return float(100 * np.expm1(log_pct / 100))


def _screened(
    controls: Mapping[str, LevelledRecords],
) -> tuple[dict[str, PointEstimate], list[str]]:
    """Each control's step at the upgrade's date, and those that must be dropped for it."""
    if not controls:
        return {}, []
    _, fits = fit_levels(controls)
    estimates = {
        name: PointEstimate(
            _as_gain_pct(fit.mean_step_pct),
            fit.standard_error_pct,
            sensitivities_of([controls[name].prediction], np.ones(1)),
        )
        for name, fit in fits.items()
    }
    return screen_controls(estimates, toggled=False)


def _uncertain(series: Series, fit: Fit, half_width_per_error: float) -> Uncertain:
    uplift_pct = _as_gain_pct(fit.mean_step_pct)
    half_width_pct = half_width_per_error * fit.standard_error_pct * (1 + uplift_pct / 100)
    from_noise = drift.noise_share(series, fit.model)
    return Uncertain(
        uplift_pct,
        sampling_pct=half_width_pct * from_noise**0.5,
        drift_pct=half_width_pct * max(1 - from_noise, 0) ** 0.5,
    )


def _future_error(series: Series, fit: Fit, more_months: float) -> float:
    levels = series.levels
    days_so_far = levels.last_day[-1] - levels.first_day[levels.is_on][0]
    return drift.future_standard_error_pct(
        series, fit.model, days=days_so_far + more_months * MONTH_DAYS
    )


def member_correlation(
    members: Mapping[str, LevelledRecords], all_series: Mapping[str, Series]
) -> float:
    """The mean correlation of two members' errors: what their levels show, and at least what
    sharing their controls implies."""
    if len(members) < 2:
        return 1.0
    controls = sorted({name for one in members.values() for name in one.prediction.control_shares})
    shares = np.array(
        [
            [one.prediction.control_shares.get(name, 0) for name in controls]
            for one in members.values()
        ]
    )
    implied = shares @ shares.T + np.eye(len(members))

    first_day = min(one.levels.day[0] for one in members.values())
    last_day = max(one.levels.day[-1] for one in members.values())
    spell_days = (
        SLOW_BLOCKS * (last_day - first_day) / max(len(one.levels.day) for one in members.values())
    )
    spells = int((last_day - first_day) / spell_days) + 1
    slow_residuals = []
    for name, one in members.items():
        weight = one.levels.noise**-0.5
        design = all_series[name].design() * weight[:, None]
        weighted = all_series[name].level_pct * weight
        residual = weighted - design @ np.linalg.lstsq(design, weighted)[0]
        spell = ((one.levels.day - first_day) / spell_days).astype(int)
        slow_residuals.append(np.bincount(spell, residual, spells))
    seen = np.array(slow_residuals) @ np.array(slow_residuals).T + 1e-12 * np.eye(len(members))
    return max(_mean_correlation(implied), _mean_correlation(seen))


def _mean_correlation(covariance: Floats) -> float:
    scale = np.sqrt(np.diag(covariance))
    return float((covariance / np.outer(scale, scale))[np.triu_indices(len(scale), 1)].mean())


def group_error(shares: Floats, correlation: float) -> Callable[[Sequence[float]], float]:
    """From the members' errors e to the group's: √(ρ (Σ share e)² + (1 − ρ) Σ (share e)²)."""

    def combined(errors: Sequence[float]) -> float:
        parts = shares * np.array(errors)
        return float(np.sqrt(correlation * parts.sum() ** 2 + (1 - correlation) * (parts @ parts)))

    return combined


def _contrast(campaign: Campaign, records: LevelledRecords, series: Series, fit: Fit) -> Contrast:
    """The counterfactual follows the drift and the other changes, but not the upgrade's step."""
    prediction = records.prediction
    levels = series.levels
    # The series was corrected for the controls' changes, and the expected power was not.
    correction_pct = series.level_pct - levels.level_pct
    level_pct = drift.smoothed_level_pct(series, fit.model) - correction_pct
    level_pct -= fit.mean_step_pct * levels.is_on
    at_records_pct = np.interp(campaign.day[prediction.rows], levels.day, level_pct)
    counterfactual_kw = records.expected_kw * np.exp(at_records_pct / 100)
    # Each period is scaled so that its energy ratio is exactly what was fitted.
    for period, step_pct in ((prediction.is_off, 0), (prediction.is_on, fit.mean_step_pct)):
        ratio = records.winsorised_kw[period].sum() / counterfactual_kw[period].sum()
        counterfactual_kw[period] *= ratio / np.exp(step_pct / 100)
    return Contrast(prediction, records.winsorised_kw, counterfactual_kw)


def _false_dates(series: Series, fit: Fit) -> list[Placebo]:
    """The step that the turbine shows at some dates within its time before."""
    is_off = ~series.levels.is_on
    levels = series.levels.at(is_off)
    if len(levels.day) < MIN_FALSE_BLOCKS:
        return []
    placebos = []
    for share in FALSE_DATE_SHARES:
        first = round(share * len(levels.day))
        design = np.column_stack([np.arange(len(levels.day)) >= first, series.design()[is_off, 1:]])
        weights = fit.model.step_weights(levels.day, levels.noise, design)
        error_pct = np.sqrt(weights @ fit.model.covariance(levels.day, levels.noise) @ weights)
        estimate = PointEstimate(
            _as_gain_pct(float(weights @ series.level_pct[is_off])), float(error_pct), {}
        )
        false_date = np.datetime64(int(levels.first_day[first]), "D")
        placebos.append(Placebo(levels.turbine, estimate, str(false_date)))
    return placebos


def _trace(series: Series, fit: Fit) -> Trace:
    """Drawn at one load, since the level of a calm week would otherwise look like a change."""
    levels = series.levels
    design = series.design()
    level_pct = series.level_pct
    smoothed_pct = drift.smoothed_level_pct(series, fit.model)
    if len(levels.day) >= drift.MIN_BLOCKS_FOR_SLOPE:
        weights = fit.model.step_weights(levels.day, levels.noise, np.roll(design, -2, axis=1))
        by_load_pct = (weights @ series.level_pct) * design[:, 2]
        level_pct = level_pct - by_load_pct
        smoothed_pct = smoothed_pct - by_load_pct
    at_upgrade_pct = smoothed_pct[~levels.is_on][-1]
    return Trace(levels, level_pct - at_upgrade_pct, smoothed_pct - at_upgrade_pct)
