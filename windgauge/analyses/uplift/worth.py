"""Where the gain lies, and what it comes to in a long-term year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.result import Annual, BinGain, Estimate, Money
from windgauge.data.arrays import Floats, Ints, Times, row_medians
from windgauge.data.farm import Operation

HOURS_PER_YEAR = 8766
MIN_BIN_ROWS, MIN_BIN_SPELLS = 30, 3
LOAD_BINS = 10


@dataclass(frozen=True)
class GroupSeries:
    """The upgraded turbines' sums at each time of the campaign."""

    time: Times
    days: Floats
    gain_kw: Floats
    base_kw: Floats
    off_miss_kw: Floats
    off_base_kw: Floats

    @classmethod
    def of(cls, campaign: Campaign, contrasts: Sequence[Contrast]) -> "GroupSeries":
        sums = np.zeros((4, len(campaign.time)))
        for one in contrasts:
            on, base = one.prediction.on, one.counterfactual_kw
            miss = one.tamed_kw - base
            sums[:, one.prediction.rows] += [miss * on, base * on, miss * ~on, base * ~on]
        return cls(campaign.time, campaign.context[:, 0], *sums)


def gain_by(
    series: GroupSeries, value: Floats | None, width: float, *, drift_pct: float, factor: float
) -> list[BinGain]:
    """Each bin is read against its own time before, where the model may have missed in it."""
    if value is None:
        return []
    bins, gains = np.floor(value / width), []
    off_level = 1 + series.off_miss_kw.sum() / series.off_base_kw.sum()
    block = ((series.days - series.days[0]) / np.clip(np.ptp(series.days) / 60, 0.1, 3)).astype(int)
    for index in np.unique(bins[(series.base_kw > 0) & np.isfinite(bins)]):
        on, off = ((bins == index) & (base > 0) for base in (series.base_kw, series.off_base_kw))
        if min(on.sum(), off.sum()) < MIN_BIN_ROWS:
            continue
        after, after_error = _ratio(series.gain_kw[on], series.base_kw[on], block[on])
        before, before_error = _ratio(series.off_miss_kw[off], series.off_base_kw[off], block[off])
        pct = 100 * (after / before * off_level - 1)
        half = float(np.hypot(100 * factor * np.hypot(after_error, before_error), drift_pct))
        if not np.isfinite(half):
            continue
        gains.append(
            BinGain(
                low=index * width,
                high=(index + 1) * width,
                rows=int(on.sum()),
                uplift_pct=pct,
                interval_pct=(pct - half, pct + half),
            )
        )
    return gains


def _ratio(miss_kw: Floats, base_kw: Floats, block: Ints) -> tuple[float, float]:
    """Measured over expected, and its jackknife error: infinite if few spells of wind make it."""
    miss, base = np.bincount(block, miss_kw), np.bincount(block, base_kw)
    share = float(miss.sum() / base.sum())
    if base.sum() ** 2 / (base @ base) < MIN_BIN_SPELLS:
        return 1 + share, np.inf
    return 1 + share, float(np.linalg.norm((miss - share * base) / (base.sum() - base)))


def annual_gain(
    farm: Operation, campaign: Campaign, contrasts: Sequence[Contrast], group: Estimate
) -> tuple[Annual, list[str]]:
    """The gain at each load, weighted by how often the site's whole history has that load."""
    level = row_medians(farm.power_kw[:, [farm.turbines.index(n) for n in campaign.controls]])
    known = np.isfinite(level)
    level, month = level[known], farm.time[known].astype("datetime64[M]").astype(int) % 12
    top = max(float(np.quantile(level, 0.995)), 1e-9)

    def bins(level_kw: Floats) -> Ints:
        return np.asarray(np.ceil((level_kw / top - 0.02) * LOAD_BINS).clip(0, LOAD_BINS), int)

    # Each calendar month weighs the same, however often the history holds it, once it has a week.
    hours = np.bincount(month) * campaign.step_hours
    often = np.bincount(bins(level), 1 / hours.clip(168)[month], LOAD_BINS + 1)
    often = often / often.sum()
    controls_kw = np.column_stack([campaign.power_kw[name] for name in campaign.controls])
    during = bins(np.nan_to_num(row_medians(controls_kw)))
    year_mwh, gain_mwh, seen_kw = np.zeros((3, LOAD_BINS + 1))
    for one in contrasts:
        own, on, base = during[one.prediction.rows], one.prediction.on, one.counterfactual_kw
        count, total, rows_on, base_on, made_on = (
            np.bincount(own, v, LOAD_BINS + 1)
            for v in (None, base, on, base * on, one.tamed_kw * on)
        )
        energy = often * total / count.clip(1) * HOURS_PER_YEAR / 1000
        energy[0] = 0  # calm
        measured = np.divide(made_on, base_on, out=np.ones_like(base_on), where=base_on > 0) - 1
        gain_mwh += energy * np.where(rows_on >= MIN_BIN_ROWS, measured, one.uplift_pct / 100)
        year_mwh += energy
        seen_kw += base_on
    # Leaning on loads that the campaign saw little of multiplies its sampling error.
    long, short = year_mwh / year_mwh.sum(), seen_kw / seen_kw.sum()
    stretch = np.sqrt(max(float((long**2 / np.maximum(short, long / 10 + 1e-12)).sum()), 1))
    half = float(np.hypot(group.sampling_pct * stretch, group.drift_pct))
    pct, base_mwh = 100 * gain_mwh.sum() / year_mwh.sum(), year_mwh.sum()
    annual = Annual(
        uplift_pct=pct,
        interval_pct=(pct - half, pct + half),
        energy_mwh=gain_mwh.sum(),
        energy_interval_mwh=(base_mwh * (pct - half) / 100, base_mwh * (pct + half) / 100),
        history_days=len(level) * campaign.step_hours / 24,
    )
    months = int((hours >= 168).sum())
    partial = f"The yearly figures rest on the wind of only {months} of the 12 calendar months."
    return annual, [partial] * (months < 11)


def money(request: UpliftRequest, group: Estimate, annual: Annual) -> Money | None:
    if not (price := request.price):
        return None
    low, high = (price * energy for energy in annual.energy_interval_mwh)

    def years(per_year: float) -> float | None:
        return request.cost / per_year if request.cost and per_year > 0 else None

    return Money(
        in_period=price * group.energy_mwh,
        in_period_interval=(
            price * group.energy_interval_mwh[0],
            price * group.energy_interval_mwh[1],
        ),
        per_year=price * annual.energy_mwh,
        per_year_interval=(low, high),
        payback_years=years(price * annual.energy_mwh),
        payback_interval_years=(years(high), years(low)) if request.cost else None,
    )
