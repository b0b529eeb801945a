"""The charts of the `uplift` report. Each function draws on the axes that it is given."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from windgauge.analyses.uplift.measure import UpliftStudy
from windgauge.analyses.uplift.result import BinGain, UpliftResult
from windgauge.report.drawing import BLUE, GREY, ORANGE, RED, SKY, date_axis, legend_above

CURVE_POINTS = 500  # smooth to the eye, and keeps the page small
WEEK = np.timedelta64(7, "D")
HALF_WEEK = np.timedelta64(84, "h")
MIN_WEEK_ENERGY_SHARE = 0.05  # of the best week's; a ratio of less is mostly noise
MIN_MARKER_AREA = 6
MARKER_AREA_RANGE = 50
# Points in a row are spread out by steps of the golden angle, which needs no random numbers.
JITTER_HEIGHT = 0.18
GOLDEN_ANGLE_RAD = 2.4


def draw_cumulative_gain(study: UpliftStudy, axes: Axes) -> None:
    """The energy gained so far, within a band of the final interval's width in percent."""
    on = study.series.on
    result = study.result
    on_rows = np.flatnonzero(on.has_records)
    shown = np.linspace(on_rows[0], on_rows[-1], CURVE_POINTS).astype(int)
    time = study.series.time[shown]
    gain_mwh = on.residual_kw.cumsum()[shown] * study.step_hours / 1000
    counterfactual_mwh = on.counterfactual_kw.cumsum()[shown] * study.step_hours / 1000
    half_width_mwh = result.half_width_pct / 100 * counterfactual_mwh
    axes.fill_between(
        time,
        gain_mwh - half_width_mwh,
        gain_mwh + half_width_mwh,
        color=SKY,
        alpha=0.3,
        label=f"{100 * result.level:g} % interval",
    )
    axes.plot(time, gain_mwh, color=BLUE, label="gain")
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set(ylabel="Cumulative gain (MWh)")
    date_axis(axes)
    legend_above(axes)


def draw_weekly_gain(study: UpliftStudy, axes: Axes) -> None:
    """Each week's residual as a share of its counterfactual energy, in both periods."""
    series = study.series
    off_label, on_label = study.result.period_names
    week = ((series.day - series.day[0]) // 7).astype(int)
    midweek = series.time[0] + np.arange(week.max() + 1) * WEEK + HALF_WEEK
    for period, label, colour, marker in (
        (series.off, off_label, GREY, "s"),
        (series.on, on_label, BLUE, "o"),
    ):
        counterfactual_kw = np.bincount(week, period.counterfactual_kw)
        residual_kw = np.bincount(week, period.residual_kw)
        shown = counterfactual_kw > MIN_WEEK_ENERGY_SHARE * counterfactual_kw.max()
        gain_pct = 100 * residual_kw[shown] / counterfactual_kw[shown]
        energy_share = counterfactual_kw[shown] / counterfactual_kw.max()
        area = MIN_MARKER_AREA + MARKER_AREA_RANGE * energy_share
        axes.scatter(midweek[shown], gain_pct, s=area, color=colour, marker=marker, label=label)
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set(ylabel="Weekly gain (%), sized by energy")
    date_axis(axes)
    legend_above(axes)


def draw_placebos(result: UpliftResult, axes: Axes) -> None:
    """A row of points for each kind of placebo and for the upgraded turbines, then the answer."""
    placebos = result.placebos
    kinds = {
        "False campaigns": [placebo.uplift_pct for placebo in placebos if placebo.false_date],
        "Untouched turbines": [
            placebo.uplift_pct for placebo in placebos if not placebo.false_date
        ],
        "Upgraded turbines": [estimate.uplift_pct for estimate in result.turbines.values()],
    }
    rows = {label: uplifts_pct for label, uplifts_pct in kinds.items() if uplifts_pct}
    for height, (label, uplifts_pct) in enumerate(rows.items()):
        jitter = JITTER_HEIGHT * np.sin(GOLDEN_ANGLE_RAD * np.arange(len(uplifts_pct)))
        colour = RED if label == "Upgraded turbines" else GREY
        axes.scatter(uplifts_pct, height + jitter, color=colour, s=24)
    top = len(rows)
    axes.errorbar(
        result.uplift_pct, top, xerr=result.half_width_pct, fmt="D", color=BLUE, capsize=5
    )
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_yticks(range(top + 1), [*rows, "The answer"])
    axes.set(xlabel="Measured gain (%)", ylim=(-0.6, top + 0.6))


def draw_bins(gains: Sequence[BinGain], label: str, axes: Axes) -> None:
    """Each bin's uplift with its interval. `label` names what is binned."""
    middles = [(gain.low + gain.high) / 2 for gain in gains]
    uplifts_pct = [gain.uplift_pct for gain in gains]
    half_widths_pct = [gain.half_width_pct for gain in gains]
    axes.errorbar(
        middles, uplifts_pct, yerr=half_widths_pct, fmt="o", color=BLUE, ecolor=ORANGE, capsize=3
    )
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set(xlabel=label, ylabel="Gain (%)")
