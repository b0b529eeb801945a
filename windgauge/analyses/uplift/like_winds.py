"""Strong winds in which a turbine often stopped during one period, and not during the other.

A turbine that stops in gusts keeps only its lulls on record, and so looks weak beside its controls.
If an upgrade ends those stops, that would read as a gain in normal operation. So such winds are
left out of both periods. What the stops cost is counted in `stops.py`.
"""

import numpy as np

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.schedule import OFF, ON
from windgauge.data.arrays import Mask

LOAD_EDGES = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9)  # of the controls
MOST_DIFFERENCE = 0.1  # in the share of a bin's records that are missing
MIN_DAYS = 8  # one long outage is no habit


def unlike_from_load(campaign: Campaign, turbine: str) -> float | None:
    """The controls' load from which this upgraded turbine's periods cannot be compared, if any."""
    is_missing = np.isnan(campaign.power_kw[turbine])
    beyond_controls = is_missing - np.mean(
        [np.isnan(campaign.power_kw[name]) for name in campaign.controls_for(turbine)], axis=0
    )
    bin_number = np.searchsorted(LOAD_EDGES, campaign.load)
    periods = [(campaign.states[turbine] == state) & (campaign.load > 0) for state in (OFF, ON)]

    def excess(records: Mask, number: int) -> float:
        """Over light winds in the same period. NaN if either was never seen."""
        strong, light = (beyond_controls[records & (bin_number == n)] for n in (number, 0))
        return float(strong.mean() - light.mean()) if len(strong) and len(light) else np.nan

    def differs(number: int) -> bool:
        off, on = (excess(period, number) for period in periods)
        missed = periods[int(on > off)] & is_missing & (bin_number == number)
        days = len(np.unique(campaign.day[missed].astype(int)))
        return min(abs(on - off), max(on, off)) > MOST_DIFFERENCE and days >= MIN_DAYS

    # Gusts matter the more, the stronger the wind. So the strongest must be among those affected.
    from_load = None
    for number in range(len(LOAD_EDGES), 0, -1):
        if not differs(number):
            break
        from_load = LOAD_EDGES[number - 1]
    return from_load


def is_unlike(campaign: Campaign, turbine: str) -> Mask:
    """The times to leave out for this target. A control has none."""
    from_load = unlike_from_load(campaign, turbine) if turbine in campaign.states else None
    return np.asarray(campaign.load > (from_load or np.inf))


def unlike_warnings(campaign: Campaign) -> list[str]:
    """Say for which turbines the gain covers light winds only."""
    return [
        f"{turbine} stopped in strong wind far more often in one period than in the other. So its "
        f"gain covers only the times when the controls ran below {100 * from_load:.0f} % load."
        for turbine in campaign.states
        if (from_load := unlike_from_load(campaign, turbine))
    ]
