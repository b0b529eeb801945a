"""The estimator: one turbine's energy against what its controls say it would have made."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.uplift.campaign import MIN_OFF_ROWS, MIN_ON_ROWS, Campaign
from windgauge.analyses.uplift.robust import tamed
from windgauge.analyses.uplift.schedule import LEFT_OUT, ON
from windgauge.data.arrays import Floats, Ints, Mask
from windgauge.modelling.daily_ridge import DailyRidge, scatter_kw
from windgauge.modelling.families import family_named, fitted
from windgauge.modelling.recipes import Params

# Turbines wander, so the level just before the upgrade says most about the level after it.
MEMORY_DAYS, MEMORY_FLOOR = 30.0, 0.03
MIN_GROUP = 3


@dataclass(frozen=True)
class Model:
    family: str
    params: Params | None = None

    @property
    def settings(self) -> Params:
        return self.params or family_named(self.family).first


@dataclass(frozen=True)
class Prediction:
    """A target's usable rows, with the model's word on each."""

    target: str
    rows: Ints
    on: Mask
    measured_kw: Floats
    expected_kw: Floats
    control_shares: Mapping[str, float]  # how much of a control's drift reaches the answer


@dataclass(frozen=True)
class Contrast:
    prediction: Prediction
    tamed_kw: Floats
    counterfactual_kw: Floats
    plain_pct: float  # measured over expected energy, with nothing tamed or weighted
    influence_pct: Floats  # each row's part in the sampling error

    @property
    def base_kw(self) -> float:
        """The counterfactual, summed over the time on."""
        return float(self.counterfactual_kw[self.prediction.on].sum())

    @property
    def uplift_pct(self) -> float:
        return 100 * (float(self.tamed_kw[self.prediction.on].sum()) / self.base_kw - 1)


@dataclass(frozen=True)
class Reading:
    """An estimate, and what its error depends on."""

    uplift_pct: float
    sampling_pct: float  # a standard error
    loadings: Mapping[str, float]  # the error is these times each turbine's own drift
    scatter_pct: float = 0.0  # the standard error that a group's members' disagreement implies

    @property
    def exposure(self) -> float:
        return sum(loading**2 for loading in self.loadings.values())


def predict(
    campaign: Campaign,
    target: str,
    state: Ints,
    model: Model,
    *,
    without: Collection[str] = (),
    most_rows: int | None = None,
) -> Prediction | None:
    """Trained on the rows before (or off) alone. None where there are too few rows."""
    controls = campaign.controls_for(target, without)
    rows = np.flatnonzero(campaign.usable(target, controls) & (state != LEFT_OUT))
    if most_rows:  # every turbine keeps the same times; an odd stride keeps both sides of a toggle
        rows = rows[rows % (len(rows) // most_rows | 1) == 0]
    on = state[rows] == ON
    if on.sum() < MIN_ON_ROWS or (~on).sum() < MIN_OFF_ROWS:
        return None
    design = campaign.design(target, controls, rows, ~on)
    features, measured = design.features, design.target
    fit = fitted(model.family, model.settings, features[~on], measured[~on], seed=campaign.seed)
    assert isinstance(fit, DailyRidge)
    shares = fit.control_weights_ / (fit.control_weights_.sum() or 1)
    expected = fit.predict(features).clip(0.002 * fit.top_)
    return Prediction(
        target, rows, on, measured, expected, dict(zip(controls, shares, strict=True))
    )


def contrast(campaign: Campaign, prediction: Prediction) -> Contrast:
    on, measured, expected = prediction.on, prediction.measured_kw, prediction.expected_kw
    day, top = campaign.context[prediction.rows, 0], float(measured[~on].max())
    direction = campaign.direction_deg
    sector = None if direction is None else np.nan_to_num(direction[prediction.rows] // 30, nan=12)
    weight = np.ones(len(on))
    if not campaign.toggled:
        weight[~on] = np.exp((day[~on] - day[~on].max()) / MEMORY_DAYS) + MEMORY_FLOOR
    calm, influence, ratios = np.empty(len(on)), np.empty(len(on)), []
    for side, sign in ((~on, -1), (on, 1)):
        own = tamed(
            measured[side],
            expected[side],
            scatter_kw(expected[side], top),
            load=expected[side] / top,
            sector=None if sector is None else sector[side].astype(int),
            day=None if campaign.toggled else day[side].astype(int),
        )
        calm[side], energy = own.power_kw, weight[side] @ own.power_kw
        ratios.append(energy / (weight[side] @ expected[side]))
        miss = weight[side] * (
            own.power_kw - own.centre_kw * energy / (weight[side] @ own.centre_kw)
        )
        influence[side] = sign * 100 * miss / energy / own.responsiveness
    plain = [measured[side].sum() / expected[side].sum() for side in (~on, on)]
    return Contrast(
        prediction=prediction,
        tamed_kw=calm,
        counterfactual_kw=expected * ratios[0],
        plain_pct=float(100 * (plain[1] / plain[0] - 1)),
        influence_pct=influence * ratios[1] / ratios[0],
    )


def reading(campaign: Campaign, contrasts: Sequence[Contrast]) -> Reading:
    """Of one turbine, or of a group weighted by energy."""
    total = sum(one.base_kw for one in contrasts)
    influence, loadings = np.zeros(len(campaign.time)), dict[str, float]()
    for one in contrasts:
        share, prediction = one.base_kw / total, one.prediction
        influence[prediction.rows] += share * one.influence_pct
        for name, part in [(prediction.target, -1.0), *prediction.control_shares.items()]:
            loadings[name] = loadings.get(name, 0) - share * float(part)
    uplift = sum(one.uplift_pct * one.base_kw for one in contrasts) / total
    on = np.concatenate([one.prediction.rows[one.prediction.on] for one in contrasts])
    days = campaign.context[:, 0]
    sampling = _block_error(days, influence, span_days=np.ptp(days[on]))
    count, scatter = len(contrasts), 0.0
    if count >= MIN_GROUP and not campaign.toggled:
        apart = [one.base_kw / total * (one.uplift_pct - uplift) for one in contrasts]
        scatter = float(np.linalg.norm(apart) * np.sqrt(count / (count - 1)))
    return Reading(uplift, sampling, loadings, scatter)


def _block_error(days: Floats, influence: Floats, *, span_days: float) -> float:
    """The standard error that a block bootstrap would give, in blocks of up to a week."""
    length = np.clip(span_days / 12, 0.1, 7)
    blocks = np.bincount(((days - days.min()) / length).astype(int), influence)
    return float(np.sqrt(blocks @ blocks / (1 - length / max(span_days, 2 * length))))
