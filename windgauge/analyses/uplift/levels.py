"""A turbine's level against its controls, in blocks of a few days, before and after its upgrade.

    level = 100 × ln(measured ÷ expected energy)

Three things keep this series fair to both periods, so that only a real change makes a step in it.

1. Expected power is cross-fitted: each month is predicted by a model of the other months, before
   and after. A model of the time before alone would fit that time better than the time after.
2. The gain's shape, by load and direction, is taken out first. Otherwise a gain in light winds
   would make calm weeks look good and windy ones poor.
3. Outliers are capped around each block's own level. Capping around a whole period's would pull
   every block towards that period's mean, and so hide drift and make a step of it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from windgauge.analyses.uplift.campaign import SECTOR_WIDTH_DEG, UNKNOWN_SECTOR, Campaign
from windgauge.analyses.uplift.counterfactual import MIN_EXPECTED_LOAD, ModelChoice, Prediction
from windgauge.analyses.uplift.winsorising import LOAD_EDGES, TINY_KW
from windgauge.data.arrays import MAD_TO_STANDARD_DEVIATION, Floats, Ints, Mask
from windgauge.modelling.daily_ridge import DailyRidge, scatter_kw
from windgauge.modelling.families import family_named

USUAL_BLOCK_DAYS = 3.0
FEWEST_BLOCKS = 40  # a short campaign gets shorter blocks, so that its scatter can be seen
MOST_BLOCKS = 130  # a long one gets longer blocks, since the fit's cost grows as their cube
SHORTEST_BLOCK_DAYS = 0.25
MIN_BLOCK_RECORDS = 4
MIN_BLOCK_ENERGY_SHARE = 0.02  # of the median block's
NOISE_FLOOR = 0.15  # of a typical block's variance: some error does not average out with more wind

FOLD_DAYS = 30
FOLD_COUNTS = (4, 12)  # the fewest and the most

CAP_STANDARD_DEVIATIONS = 1.8
CAPPING_ROUNDS = 5
SHAPE_PRIOR_RECORDS = 10  # a bin with few records keeps close to the overall gain
SECTOR_STANDARD_ERRORS = 3.0  # a sector's gain counts as its own only beyond this


@dataclass(frozen=True)
class Levels:
    """One value for each block that has enough energy, in order of time."""

    turbine: str
    day: Floats  # the block's centre of energy, in days since 1970
    first_day: Floats
    last_day: Floats
    is_on: Mask
    level_pct: Floats
    noise: Floats  # the variance of its luck with the weather, relative to a typical block's
    load: Floats  # its mean expected load, weighted by energy

    def at(self, blocks: Mask) -> Self:
        """Only these blocks."""
        arrays = {name: value for name, value in vars(self).items() if name != "turbine"}
        return replace(self, **{name: value[blocks] for name, value in arrays.items()})


@dataclass(frozen=True)
class LevelledRecords:
    """The records behind the levels. The arrays match the prediction's."""

    prediction: Prediction
    levels: Levels
    expected_kw: Floats  # cross-fitted
    winsorised_kw: Floats


def block_length_days(campaign: Campaign) -> float:
    """Three days, or whatever keeps the number of blocks within its bounds."""
    span_days = float(np.ptp(campaign.day))
    length_days = np.clip(USUAL_BLOCK_DAYS, span_days / MOST_BLOCKS, span_days / FEWEST_BLOCKS)
    if length_days >= 1:
        return float(np.ceil(length_days))  # whole days, so that each block has day and night
    return float(max(length_days, SHORTEST_BLOCK_DAYS))


def level_records(
    campaign: Campaign, prediction: Prediction, model: ModelChoice
) -> LevelledRecords:
    """The levels of a turbine that has been predicted from its time before."""
    day = campaign.day[prediction.rows]
    highest_kw = float(prediction.measured_kw[prediction.is_off].max())
    gain, shape = _gain_and_shape(campaign, prediction, highest_kw)
    expected_kw = _cross_fitted_kw(
        campaign, prediction, model, prediction.measured_kw / gain / shape
    )
    usual_scatter_kw = scatter_kw(expected_kw, highest_kw)

    # Blocks are counted from the upgrade, so that none straddles it.
    upgrade_day = day[prediction.is_on].min() if prediction.is_on.any() else day[-1] + 1e-6
    block = np.floor((day - upgrade_day) / block_length_days(campaign)).astype(int)
    block = np.unique(block, return_inverse=True)[1]
    ratio, winsorised_kw = _winsorise_by_block(
        prediction.measured_kw / shape, expected_kw, usual_scatter_kw, block
    )

    records = np.bincount(block)
    energy = np.bincount(block, expected_kw)
    # The variance of a ratio of sums, were the errors independent and as large as they usually are.
    variance = np.bincount(block, usual_scatter_kw) ** 2 / records / energy**2
    firsts = np.flatnonzero(np.diff(block, prepend=-1))
    levels = Levels(
        turbine=prediction.target,
        day=np.bincount(block, expected_kw * day) / energy,
        first_day=day[firsts],
        last_day=day[firsts + records - 1],
        is_on=prediction.is_on[firsts],
        level_pct=100 * np.log(ratio),
        noise=(variance / np.median(variance) + NOISE_FLOOR) / (1 + NOISE_FLOOR),
        load=np.bincount(block, expected_kw**2) / energy / highest_kw,
    )
    half_a_block = 12 * block_length_days(campaign) / campaign.step_hours  # few, with daily records
    is_telling = (records >= min(MIN_BLOCK_RECORDS, max(half_a_block, 1))) & (
        energy > MIN_BLOCK_ENERGY_SHARE * np.median(energy)
    )
    for period in (levels.is_on, ~levels.is_on):
        if not is_telling[period].any():
            is_telling[period] = True
    return LevelledRecords(prediction, levels.at(is_telling), expected_kw, winsorised_kw * shape)


def _gain_and_shape(
    campaign: Campaign, prediction: Prediction, highest_kw: float
) -> tuple[Floats, Floats]:
    """For each record, a first guess at the overall gain and at its shape. Both are 1 before.

    The shape averages 1 over the energy after, so that dividing by it leaves that energy as it is.
    """
    is_on = prediction.is_on
    shape = np.ones(len(is_on))
    if not is_on.any():
        return shape, shape
    measured_kw = prediction.measured_kw
    expected_kw = prediction.expected_kw
    gain = np.where(is_on, measured_kw[is_on].sum() / expected_kw[is_on].sum(), 1)
    day = campaign.day[prediction.rows].astype(int)
    binnings = [(np.searchsorted(LOAD_EDGES, expected_kw / highest_kw), 0.0)]
    if campaign.direction_deg is not None:
        sector = np.nan_to_num(
            campaign.direction_deg[prediction.rows] // SECTOR_WIDTH_DEG, nan=UNKNOWN_SECTOR
        )
        binnings.append((sector.astype(int), SECTOR_STANDARD_ERRORS))
    for bin_number, standard_errors in binnings:
        ratios = []
        variances = []
        for period in (~is_on, is_on):
            ratio, variance = _bin_ratios(
                measured_kw[period],
                (expected_kw * gain * shape)[period],
                bin_number[period],
                day[period],
            )
            ratios.append(ratio)
            variances.append(variance)
        change = ratios[1] / ratios[0] - 1
        if standard_errors:
            # Sectors that gained push the others' ratios down, so the median is the yardstick.
            change -= np.median(change[bin_number[is_on]])
        is_clear = change**2 >= standard_errors**2 * (variances[0] + variances[1])
        shape[is_on] *= (1 + change * is_clear)[bin_number[is_on]].clip(0.2)
    shape[is_on] *= (measured_kw / shape)[is_on].sum() / measured_kw[is_on].sum()
    return gain, shape


def _bin_ratios(
    measured_kw: Floats, expected_kw: Floats, bin_number: Ints, day: Ints
) -> tuple[Floats, Floats]:
    """Measured over expected energy in each bin, and its variance if days are independent."""
    bins = UNKNOWN_SECTOR + 1
    prior_kw = SHAPE_PRIOR_RECORDS * expected_kw.mean()
    total_kw = np.bincount(bin_number, expected_kw, bins) + prior_kw
    ratio = (np.bincount(bin_number, measured_kw, bins) + prior_kw) / total_kw
    residual_kw = measured_kw - ratio[bin_number] * expected_kw
    cell = (day - day.min()) * bins + bin_number
    daily_kw = np.bincount(cell, residual_kw, (np.ptp(day) + 1) * bins).reshape(-1, bins)
    days = np.count_nonzero(daily_kw, axis=0)
    variance = (daily_kw**2).sum(axis=0) / total_kw**2
    return ratio, np.where(days >= 5, variance, 1.0)


def _cross_fitted_kw(
    campaign: Campaign, prediction: Prediction, model: ModelChoice, ungained_kw: Floats
) -> Floats:
    """Each record's expected power, from a model that never saw that record's month."""
    records = len(prediction.rows)
    folds = int(np.clip(np.ptp(campaign.day[prediction.rows]) / FOLD_DAYS, *FOLD_COUNTS))
    edges = np.linspace(0, records, folds + 1).astype(int)
    regressor = family_named(model.family).build(model.params, campaign.seed, records)
    assert isinstance(regressor, DailyRidge)
    regressor.fit(prediction.features, ungained_kw, [slice(*pair) for pair in pairwise(edges)])
    return np.asarray(regressor.held_out_kw_.clip(MIN_EXPECTED_LOAD * regressor.top_))


def _winsorise_by_block(
    measured_kw: Floats, expected_kw: Floats, usual_scatter_kw: Floats, block: Ints
) -> tuple[Floats, Floats]:
    """Each block's Huber estimate of measured over expected, and the records capped around that."""
    energy = np.bincount(block, expected_kw)
    ratio = np.bincount(block, measured_kw) / energy
    for _ in range(CAPPING_ROUNDS):
        centre_kw = expected_kw * ratio[block]
        # A gain raises the scatter with the power, and must not be capped the harder for it.
        scale_kw = usual_scatter_kw * ratio[block]
        typical = MAD_TO_STANDARD_DEVIATION * np.median(np.abs(measured_kw - centre_kw) / scale_kw)
        cap_kw = CAP_STANDARD_DEVIATIONS * typical * scale_kw + TINY_KW
        winsorised_kw = centre_kw + (measured_kw - centre_kw).clip(-cap_kw, cap_kw)
        ratio = np.bincount(block, winsorised_kw) / energy
    return ratio, winsorised_kw
