"""How far a weather series' clock is from a farm's."""

import numpy as np
from scipy.stats import rankdata

from windgauge.data.arrays import Floats

LAGS_HOURS = np.arange(-14, 14.1, 0.25)  # every time zone is within 14 hours of UTC


def best_lag_hours(
    weather_hours: Floats, speed_ms: Floats, farm_hours: Floats, power: Floats, step_hours: float
) -> float:
    """How far the weather's stamps are ahead: the lag at which wind and power correlate best.

    Both are ranked, so that the power curve's shape has no say.

    Args:
        weather_hours: The time of each wind speed, in hours from any origin.
        farm_hours: The middle of each of the farm's records, sorted, from the same origin.
        step_hours: The length of those records.
    """
    speed_rank = rankdata(speed_ms)
    # Interpolation smooths some lags more than others, unless the power is smooth already.
    window = np.ones(min(2 * (int(1 / step_hours) // 2) + 1, len(power)))
    power_rank = np.convolve(rankdata(power), window, "same")
    power_rank /= np.convolve(np.ones(len(power)), window, "same")
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = [
            np.corrcoef(speed_rank, np.interp(weather_hours - lag, farm_hours, power_rank))[0, 1]
            for lag in LAGS_HOURS
        ]
    if not np.isfinite(correlations).any():
        return 0.0
    return float(LAGS_HOURS[np.nanargmax(correlations)])
