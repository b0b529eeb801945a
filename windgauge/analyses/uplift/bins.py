"""Where the gain lies: by wind speed, by load or by direction."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from windgauge.analyses.uplift.comparison import Uncertain
from windgauge.analyses.uplift.result import BinGain
from windgauge.analyses.uplift.series import GroupSeries, PeriodSeries
from windgauge.data.arrays import Floats, Ints, Mask

MIN_BIN_ROWS = 30
MIN_BIN_BLOCKS = 3  # a bin that one or two spells of wind fill has no error to speak from

# A bin's errors last as long as a spell of weather, yet a short campaign needs enough blocks.
BLOCKS_WANTED = 40
MIN_BLOCK_DAYS = 0.1
MAX_BLOCK_DAYS = 7

MAX_STANDARD_ERRORS = 3.0  # one control's odd bin must not set the width
PRIOR_BINS = 10
# A bin says something if it shows a change, or is narrow enough to rule a typical upgrade out.
TELLING_HALF_WIDTH_PCT = 5.0


def gain_by_bin(
    series: GroupSeries,
    placebo_series: Sequence[GroupSeries],
    signal: Floats | None,
    width: float,
    *,
    whole: Uncertain,
    level: float,
) -> list[BinGain]:
    """The uplift in each bin of a signal that has enough records, off and on.

    Each bin is compared with its own off records, since the model may be biased in that bin. Its
    interval has its own sampling error, widened by as much as the placebos' bins scatter beyond
    theirs, and the drift that all bins share.

    Args:
        series: The upgraded turbines' residuals.
        placebo_series: Those of some controls, each against the others.
        signal: What to bin by, at each time of the series. None gives no bins.
        width: The bins' width, in the signal's unit. Their edges are its multiples.
        whole: The estimate over all bins.
        level: How often an interval should hold the truth.
    """
    if signal is None:
        return []
    bin_numbers = np.floor(signal / width)
    widening = bin_widening(placebo_series, bin_numbers)
    gains = []
    for bin_number, rows, uplift_pct, error_pct, blocks in _bins(series, bin_numbers):
        t_quantile = stats.t.ppf((1 + level) / 2, blocks - 1)
        half_width_pct = float(np.hypot(t_quantile * widening * error_pct, whole.drift_pct))
        gain = BinGain(
            low=bin_number * width,
            high=(bin_number + 1) * width,
            rows=rows,
            uplift_pct=uplift_pct,
            interval_pct=(uplift_pct - half_width_pct, uplift_pct + half_width_pct),
            telling=half_width_pct < max(TELLING_HALF_WIDTH_PCT, abs(uplift_pct) / 2),
        )
        gains.append(gain)
    return gains


def _bins(series: GroupSeries, bin_numbers: Floats) -> list[tuple[float, int, float, float, float]]:
    """Each bin's number, on records, uplift and standard error (%), and effective blocks."""
    block_number = block_numbers(series)
    bins = []
    for bin_number in np.unique(bin_numbers[series.on.has_records & np.isfinite(bin_numbers)]):
        is_on = (bin_numbers == bin_number) & series.on.has_records
        is_off = (bin_numbers == bin_number) & series.off.has_records
        if min(is_on.sum(), is_off.sum()) < MIN_BIN_ROWS:
            continue
        on_ratio, on_error, on_blocks = energy_ratio(series.on, is_on, block_number)
        off_ratio, off_error, off_blocks = energy_ratio(series.off, is_off, block_number)
        error_pct = float(100 * np.hypot(on_error, off_error) / off_ratio)
        if np.isfinite(error_pct):
            uplift_pct = 100 * (on_ratio / off_ratio - 1)
            blocks = 2 / (1 / on_blocks + 1 / off_blocks) + 1
            bins.append((bin_number, int(is_on.sum()), uplift_pct, error_pct, blocks))
    return bins


def bin_widening(placebo_series: Sequence[GroupSeries], bin_numbers: Floats) -> float:
    """The root mean square, in standard errors, of placebos' bins about their overall change."""
    squares = []
    for series in placebo_series:
        overall_pct = 100 * series.on.residual_kw.sum() / series.on.counterfactual_kw.sum()
        for _, _, uplift_pct, error_pct, _ in _bins(series, bin_numbers):
            miss = (uplift_pct - overall_pct) / max(error_pct, 1e-9)
            squares.append(min(miss**2, MAX_STANDARD_ERRORS**2))
    return float(np.sqrt(max((PRIOR_BINS + sum(squares)) / (PRIOR_BINS + len(squares)), 1)))


def block_numbers(series: GroupSeries) -> Ints:
    """Blocks of time that are taken as independent."""
    block_days = np.clip(np.ptp(series.day) / BLOCKS_WANTED, MIN_BLOCK_DAYS, MAX_BLOCK_DAYS)
    return np.asarray((series.day - series.day[0]) / block_days, dtype=int)


def energy_ratio(
    period: PeriodSeries, records: Mask, block_number: Ints
) -> tuple[float, float, float]:
    """Winsorised over counterfactual energy, its jackknife error, and the effective blocks.

    The error is infinite where too few blocks hold the energy.
    """
    residual_kw = np.bincount(block_number[records], period.residual_kw[records])
    counterfactual_kw = np.bincount(block_number[records], period.counterfactual_kw[records])
    total_kw = counterfactual_kw.sum()
    excess = float(residual_kw.sum() / total_kw)
    blocks = float(total_kw**2 / (counterfactual_kw @ counterfactual_kw))  # Kish's sample size
    if blocks < MIN_BIN_BLOCKS:
        return 1 + excess, np.inf, blocks
    shift_without_block = (residual_kw - excess * counterfactual_kw) / (
        total_kw - counterfactual_kw
    )
    return 1 + excess, float(np.linalg.norm(shift_without_block)), blocks
