"""On against off, where the upgrade is switched to and fro.

Both share their days, so drift cancels. The estimate is `contrast`'s, its sampling error is
`estimate`'s, and `interval` adds whatever more the placebos show, which is given as its drift.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import stats

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.comparison import MONTH_DAYS, OUTLOOK_MONTHS, Comparison, Uncertain
from windgauge.analyses.uplift.contrast import Contrast, contrast_periods
from windgauge.analyses.uplift.counterfactual import ModelChoice, require_prediction
from windgauge.analyses.uplift.estimate import BLOCKS_WANTED, MAX_BLOCK_DAYS, point_estimate
from windgauge.analyses.uplift.interval import MIN_TOGGLED_WIDENING, widening_by, widening_warnings
from windgauge.analyses.uplift.placebos import run_toggled_placebos


def compare_toggled(
    campaign: Campaign, models: Mapping[str, ModelChoice], level: float
) -> Comparison:
    """`level` is how often the interval should hold the truth, such as 0.9."""
    placebo_run, untouched = run_toggled_placebos(campaign, models)
    contrasts = [
        contrast_periods(
            campaign, require_prediction(campaign, turbine, model, placebo_run.dropped_controls)
        )
        for turbine, model in models.items()
    ]
    widening = max(widening_by(placebo_run.placebos), MIN_TOGGLED_WIDENING)
    days = float(np.ptp(campaign.day))
    blocks = max(BLOCKS_WANTED, days / MAX_BLOCK_DAYS)
    t_quantile = float(stats.t.ppf((1 + level) / 2, blocks - 1))

    def uncertain(members: Sequence[Contrast]) -> Uncertain:
        estimate = point_estimate(campaign, members)
        sampling_pct = t_quantile * estimate.standard_error_pct
        return Uncertain(estimate.uplift_pct, sampling_pct, sampling_pct * (widening**2 - 1) ** 0.5)

    group = uncertain(contrasts)
    return Comparison(
        group=group,
        turbines={contrast.prediction.target: uncertain([contrast]) for contrast in contrasts},
        contrasts=contrasts,
        untouched=untouched,
        placebo_run=placebo_run,
        sensitivities=point_estimate(campaign, contrasts).sensitivities,
        # What a toggle leaves of drift is luck too, and averages out with the sampling error.
        outlook_pct={
            months: group.half_width_pct * (days / (days + months * MONTH_DAYS)) ** 0.5
            for months in OUTLOOK_MONTHS
        },
        warnings=widening_warnings(widening),
    )
