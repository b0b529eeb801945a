"""Where the gain lies: by wind speed, by load or by direction."""

import numpy as np

from windgauge.analyses.uplift.result import BinGain
from windgauge.analyses.uplift.series import GroupSeries, PeriodSeries
from windgauge.data.arrays import Floats, Ints, Mask

MIN_BIN_ROWS = 30
MIN_BIN_BLOCKS = 3  # a bin that one or two spells of wind fill has no error to speak from

# Shorter blocks than the whole estimate's, since the wind stays in one bin only briefly.
BLOCKS_WANTED = 60
MIN_BLOCK_DAYS = 0.1
MAX_BLOCK_DAYS = 3


def gain_by_bin(
    series: GroupSeries,
    signal: Floats | None,
    width: float,
    *,
    drift_half_width_pct: float,
    t_quantile: float,
) -> list[BinGain]:
    """The uplift in each bin of a signal that has enough records, off and on.

    Each bin is compared with its own off records, since the model may be biased in that bin.

    Args:
        series: The upgraded turbines' residuals.
        signal: What to bin by, at each time of the series. None gives no bins.
        width: The bins' width, in the signal's unit. Their edges are its multiples.
        drift_half_width_pct: The drift part of the whole estimate's interval, which bins share.
        t_quantile: Turns a bin's standard error into a half-width.
    """
    if signal is None:
        return []
    bin_numbers = np.floor(signal / width)
    block_days = np.clip(np.ptp(series.day) / BLOCKS_WANTED, MIN_BLOCK_DAYS, MAX_BLOCK_DAYS)
    block_number = ((series.day - series.day[0]) / block_days).astype(int)
    # A bin's off ratio has no recency weights. Relative to the whole period's, it keeps only the
    # bin's own bias, and the level remains the recency-weighted one.
    overall_off_ratio = 1 + series.off.residual_kw.sum() / series.off.counterfactual_kw.sum()

    gains = []
    for bin_number in np.unique(bin_numbers[series.on.has_records & np.isfinite(bin_numbers)]):
        in_bin = bin_numbers == bin_number
        is_on = in_bin & series.on.has_records
        is_off = in_bin & series.off.has_records
        if min(is_on.sum(), is_off.sum()) < MIN_BIN_ROWS:
            continue
        on_ratio, on_error = _energy_ratio(series.on, is_on, block_number)
        off_ratio, off_error = _energy_ratio(series.off, is_off, block_number)
        uplift_pct = 100 * (on_ratio / off_ratio * overall_off_ratio - 1)
        sampling_half_width_pct = 100 * t_quantile * np.hypot(on_error, off_error)
        half_width_pct = float(np.hypot(sampling_half_width_pct, drift_half_width_pct))
        if not np.isfinite(half_width_pct):
            continue
        gain = BinGain(
            low=bin_number * width,
            high=(bin_number + 1) * width,
            rows=int(is_on.sum()),
            uplift_pct=uplift_pct,
            interval_pct=(uplift_pct - half_width_pct, uplift_pct + half_width_pct),
        )
        gains.append(gain)
    return gains


def _energy_ratio(period: PeriodSeries, in_bin: Mask, block_number: Ints) -> tuple[float, float]:
    """Winsorised over counterfactual energy, and its error by a jackknife over blocks of time.

    The error is infinite where too few blocks hold the energy.
    """
    residual_kw = np.bincount(block_number[in_bin], period.residual_kw[in_bin])
    counterfactual_kw = np.bincount(block_number[in_bin], period.counterfactual_kw[in_bin])
    total_kw = counterfactual_kw.sum()
    excess = float(residual_kw.sum() / total_kw)
    effective_blocks = total_kw**2 / (counterfactual_kw @ counterfactual_kw)  # Kish's sample size
    if effective_blocks < MIN_BIN_BLOCKS:
        return 1 + excess, np.inf
    shift_without_block = (residual_kw - excess * counterfactual_kw) / (
        total_kw - counterfactual_kw
    )
    return 1 + excess, float(np.linalg.norm(shift_without_block))
