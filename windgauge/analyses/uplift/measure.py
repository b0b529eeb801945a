"""From tuned models and placebos to the answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC

import numpy as np

from windgauge.analyses.uplift import checks, worth
from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.contrast import Contrast, Model, contrast, predict, reading
from windgauge.analyses.uplift.interval import Calibration, calibrate
from windgauge.analyses.uplift.placebos import Placebos
from windgauge.analyses.uplift.request import Plant, UpliftRequest
from windgauge.analyses.uplift.result import (
    Estimate,
    PlaceboError,
    Planted,
    TurbineEstimate,
    UpliftResult,
)
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation
from windgauge.modelling.daily_ridge import CONTEXT
from windgauge.modelling.search import Search, ranked
from windgauge.modelling.stored import Manifest, Recipe, StoredModel


@dataclass(frozen=True)
class UpliftStudy:
    result: UpliftResult
    model: StoredModel
    series: worth.GroupSeries
    step_hours: float
    contrasts: Sequence[Contrast]


def winners(campaign: Campaign, searches: Sequence[Search]) -> dict[str, Model]:
    """A turbine whose searches all failed gets the family's usual settings."""
    models = dict.fromkeys(campaign.states, Model(campaign.families[0]))
    for (name,) in {search.candidate.subject for search in searches}:
        best = ranked(searches, 1, [(name,)])[0]
        models[name] = Model(best.candidate.family, best.stages[1].best.params)
    return models


def measure(
    farm: Operation,
    campaign: Campaign,
    request: UpliftRequest,
    models: Mapping[str, Model],
    placebos: Placebos,
) -> UpliftStudy:
    contrasts = []
    for name, state in campaign.states.items():
        found = predict(campaign, name, state, models[name], without=placebos.dropped)
        if not found:
            raise InputError(
                f"No control is left for {name} once those that changed are dropped "
                f"({', '.join(placebos.dropped)}). Name others with --controls."
            )
        contrasts.append(contrast(campaign, found))
    calibration = calibrate(placebos.placebos, toggled=campaign.toggled)
    group = _estimate(campaign, contrasts, calibration, request.level)
    series = worth.GroupSeries.of(campaign, contrasts)
    annual, short_history = worth.annual_gain(farm, campaign, contrasts, group)
    controls = checks.control_checks(campaign, placebos, reading(campaign, contrasts))
    spread = {"drift_pct": group.drift_pct, "factor": calibration.factor(request.level)}
    first, last = (t.item().replace(tzinfo=UTC) for t in campaign.time[series.base_kw > 0][[0, -1]])
    low, high = group.interval_pct
    result = UpliftResult(
        **dict(group),
        verdict="gain" if low > 0 else "loss" if high < 0 else "cannot tell yet",
        level=request.level,
        toggled=campaign.toggled,
        start=first,
        end=last,
        controls=sorted(check.turbine for check in controls if check.used),
        turbines={
            one.prediction.target: TurbineEstimate(
                **dict(_estimate(campaign, [one], calibration, request.level)),
                model=models[one.prediction.target].family,
                rows_before=int((~one.prediction.on).sum()),
                rows_after=int(one.prediction.on.sum()),
                left_out=checks.left_out(campaign, one.prediction),
            )
            for one in contrasts
        },
        control_checks=controls,
        placebos=[
            PlaceboError(
                turbine=p.turbine, false_date=p.false_date, uplift_pct=p.reading.uplift_pct
            )
            for p in placebos.placebos
        ],
        by_wind_speed=worth.gain_by(series, campaign.wind_speed_ms, 1, **spread),
        by_load=worth.gain_by(series, 100 * campaign.load.clip(0, 0.999), 10, **spread),
        by_direction=worth.gain_by(series, campaign.direction_deg, 30, **spread),
        true_north=campaign.true_north,
        annual=annual,
        money=worth.money(request, group, annual),
        planted=request.planted and _recovered(request.planted, group),
        warnings=[
            *campaign.warnings,
            *checks.control_warnings(campaign, placebos, controls),
            *calibration.warnings(request.level),
            *checks.overlap_warnings(campaign, series),
            *checks.taming_warnings(group),
            *short_history,
        ],
    )
    stored = _stored(campaign, contrasts, models)
    return UpliftStudy(result, stored, series, campaign.step_hours, contrasts)


def _estimate(
    campaign: Campaign, contrasts: Sequence[Contrast], calibration: Calibration, level: float
) -> Estimate:
    found, factor = reading(campaign, contrasts), calibration.factor(level)
    pct, half = found.uplift_pct, factor * calibration.error_of(found)
    bases = [one.base_kw for one in contrasts]
    mwh_per_pct = sum(bases) * campaign.step_hours / 1000 / 100
    return Estimate(
        uplift_pct=pct,
        interval_pct=(pct - half, pct + half),
        sampling_pct=factor * found.sampling_pct,
        drift_pct=factor * calibration.drift_of(found),
        plain_uplift_pct=float(np.average([one.plain_pct for one in contrasts], weights=bases)),
        energy_mwh=pct * mwh_per_pct,
        energy_interval_mwh=((pct - half) * mwh_per_pct, (pct + half) * mwh_per_pct),
    )


def _recovered(plant: Plant, group: Estimate) -> Planted:
    moved = (100 + group.uplift_pct) / (100 + plant.unplanted_pct)
    return Planted(**dict(plant), recovered_pct=100 * (moved - 1))


def _stored(
    campaign: Campaign, contrasts: Sequence[Contrast], models: Mapping[str, Model]
) -> StoredModel:
    targets, recipes = np.full((len(campaign.time), len(contrasts)), np.nan, np.float32), []
    for j, own in enumerate(one.prediction for one in contrasts):
        targets[own.rows[~own.on], j] = own.measured_kw[~own.on]
        model, inputs = models[own.target], tuple(own.control_shares)
        recipes.append(
            Recipe(family=model.family, params=model.settings, inputs=inputs, output=own.target)
        )
    rows = np.isfinite(targets).any(axis=1)
    features = np.column_stack([campaign.context[rows], campaign.control_kw[rows]])
    manifest = Manifest(
        seed=campaign.seed, context=CONTEXT, inputs=campaign.controls, recipes=recipes
    )
    return StoredModel(manifest, features, targets[rows])
