"""Each turbine's energy against what was expected, day by day."""

from dataclasses import dataclass

import numpy as np

from windgauge.analyses.monitor.episodes import Signal
from windgauge.data.arrays import MAD_TO_STANDARD_DEVIATION, Floats, Ints, Mask, row_medians
from windgauge.modelling.daily_ridge import scatter_kw

TINY_KW = 1e-9  # keeps a turbine that made nothing from dividing by zero
MIN_LOAD = 0.03  # near cut-in, the ratio of made to expected is noise
WINSOR_SIGMAS = 2
MIN_WINSOR_SHARE = 0.12  # of expected power, so that a real loss is not capped along with the noise
MIN_REFERENCE_DAYS = 10
# A median day's variance: the share that more energy would not lessen, and the share that it would.
FIXED_VARIANCE_SHARE = 0.15
ENERGY_VARIANCE_SHARE = 0.85
MIN_DAILY_SIGMA = 0.015  # a reference is never as steady as it looks in itself
MIN_NEIGHBOURS_FOR_MEDIAN = 3  # with fewer, one ailing neighbour would set the shared shift


@dataclass(frozen=True)
class DailyEnergy:
    """One turbine against one expectation. Each array has shape (days,)."""

    made_kw: Floats  # summed over the day's records: times the step in hours, it is kWh
    expected_kw: Floats
    deviation: Floats  # the winsorised residuals' sum over `expected_kw`; NaN without data

    @classmethod
    def of(
        cls, power_kw: Floats, expected_kw: Floats, day: Ints, is_reference: Mask
    ) -> "DailyEnergy":
        """Sum records by `day`, counted from zero. Each argument has shape (times,).

        Residuals are winsorised by the reference's scatter, so a few wild ones cannot make a day.
        """
        day_count = int(day[-1]) + 1
        top_kw = float(np.nanmax(expected_kw, initial=TINY_KW))
        is_counted = np.isfinite(power_kw) & (expected_kw > MIN_LOAD * top_kw)
        power_kw = power_kw[is_counted]
        expected_kw = expected_kw[is_counted]

        residual_kw = power_kw - expected_kw
        scatter_shape_kw = scatter_kw(expected_kw, top_kw)
        reference_residuals = np.abs(residual_kw / scatter_shape_kw)[is_reference[is_counted]]
        limit_kw = MIN_WINSOR_SHARE * expected_kw
        if len(reference_residuals):
            scaled_limit = (
                WINSOR_SIGMAS * MAD_TO_STANDARD_DEVIATION * np.median(reference_residuals)
            )
            limit_kw = np.maximum(scaled_limit * scatter_shape_kw, limit_kw)
        winsorised_kw = residual_kw.clip(-limit_kw, limit_kw)

        def daily_sum(values_kw: Floats) -> Floats:
            return np.bincount(day[is_counted], values_kw, day_count).astype(float)

        daily_expected_kw = daily_sum(expected_kw)
        divisor_kw = np.where(daily_expected_kw > 0, daily_expected_kw, np.nan)
        return cls(daily_sum(power_kw), daily_expected_kw, daily_sum(winsorised_kw) / divisor_kw)

    def signal(self, reference_days: int, season: Floats | float = 0.0) -> Signal | None:
        """The deviation less `season`, centred and scaled on the first `reference_days`.

        A day with little energy counts for less: its variance is σ² (0.15 + 0.85 Ē / E), for its
        expected energy E and the reference's median Ē. None if the reference has too few days.
        """
        deviation = self.deviation - season
        reference = np.flatnonzero(np.isfinite(deviation[:reference_days]))
        if len(reference) < MIN_REFERENCE_DAYS:
            return None
        expected_kw = self.expected_kw.clip(TINY_KW)
        median_kw = np.median(expected_kw[reference])
        variance_factor = FIXED_VARIANCE_SHARE + ENERGY_VARIANCE_SHARE * median_kw / expected_kw
        windy_reference = reference[expected_kw[reference] >= median_kw / 2]
        deviation = deviation - np.median(deviation[windy_reference])
        standardised = np.abs(deviation[reference]) / np.sqrt(variance_factor[reference])
        sigma = max(MAD_TO_STANDARD_DEVIATION * np.median(standardised), MIN_DAILY_SIGMA)
        return Signal(deviation, sigma**2 * variance_factor)


def shared_shift(neighbours: list[DailyEnergy], day_count: int) -> Floats:
    """What the weather does to all curves alike: each day's median deviation of the neighbours.

    With few neighbours, zero has a vote too. The shape is (days,), with zero where none has data.
    """
    votes = [neighbour.deviation for neighbour in neighbours]
    if len(neighbours) < MIN_NEIGHBOURS_FOR_MEDIAN:
        votes.append(np.zeros(day_count))
    return np.nan_to_num(row_medians(np.column_stack(votes)))
