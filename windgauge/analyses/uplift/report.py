"""The `uplift` report."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.analyses.uplift.measure import UpliftStudy
from windgauge.analyses.uplift.result import BinGain, UpliftResult
from windgauge.data.answer import span
from windgauge.data.errors import listed
from windgauge.report.drawing import BLUE, GREY, ORANGE, RED, SKY, date_axis, legend_above, picture
from windgauge.report.page import Section, Table
from windgauge.report.site import farm_map


def sections(study: UpliftStudy, layout: pl.DataFrame) -> list[Section]:
    result = study.result
    return [
        Section(
            "The gain over time",
            "Energy made, less what the controls say would have been made without the upgrade. A "
            "real gain climbs steadily; a step, or a climb that stops, points to something else.",
            [
                picture("cumulative", "Cumulative gain", partial(_cumulative, study), (5.5, 3.4)),
                picture("weekly", "Gain by week", partial(_weekly, study), (5.5, 3.4)),
            ],
        ),
        _placebos(result),
        Section(
            "Each turbine",
            "The plain ratio is measured over expected energy with no record or day reined in, and "
            "with all of the time before weighted alike.",
            table=Table(
                ["Turbine", "Gain (%)", "Interval (%)", "Energy (MWh)", "Plain ratio (%)", "Model"],
                [
                    [
                        name,
                        f"{own.uplift_pct:+.2f}",
                        span(own.interval_pct),
                        f"{own.energy_mwh:+,.1f}",
                        f"{own.plain_uplift_pct:+.2f}",
                        own.model,
                    ]
                    for name, own in result.turbines.items()
                ],
            ),
        ),
        _worth(result),
        _controls(result, layout),
        _left_out(result),
    ]


def _cumulative(study: UpliftStudy, axes: Axes) -> None:
    series, result = study.series, study.result
    on = np.flatnonzero(series.base_kw > 0)
    shown = np.linspace(on[0], on[-1], 500).astype(int)
    gain, base = (
        v.cumsum()[shown] * study.step_hours / 1000 for v in (series.gain_kw, series.base_kw)
    )
    half = (result.interval_pct[1] - result.uplift_pct) / 100 * base
    label = f"{100 * result.level:g} % interval"
    axes.fill_between(
        series.time[shown], gain - half, gain + half, color=SKY, alpha=0.3, label=label
    )
    axes.plot(series.time[shown], gain, color=BLUE, label="gain")
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set(ylabel="Cumulative gain (MWh)")
    date_axis(axes)
    legend_above(axes)


def _weekly(study: UpliftStudy, axes: Axes) -> None:
    series, toggled = study.series, study.result.toggled
    week = ((series.days - series.days[0]) // 7).astype(int)
    middle = (
        series.time[0]
        + np.arange(week.max() + 1) * np.timedelta64(7, "D")
        + np.timedelta64(84, "h")
    )
    for label, colour, marker, miss, base in (
        ("off" if toggled else "before", GREY, "s", series.off_miss_kw, series.off_base_kw),
        ("on" if toggled else "after", BLUE, "o", series.gain_kw, series.base_kw),
    ):
        energy = np.bincount(week, base)
        shown = energy > 0.05 * energy.max()
        pct, size = (
            100 * np.bincount(week, miss)[shown] / energy[shown],
            energy[shown] / energy.max(),
        )
        axes.scatter(middle[shown], pct, s=6 + 50 * size, color=colour, marker=marker, label=label)
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set(ylabel="Weekly gain (%), sized by energy")
    date_axis(axes)
    legend_above(axes)


def _placebos(result: UpliftResult) -> Section:
    rows = {
        "False campaigns": [p.uplift_pct for p in result.placebos if p.false_date],
        "Untouched turbines": [p.uplift_pct for p in result.placebos if not p.false_date],
        "Upgraded turbines": [own.uplift_pct for own in result.turbines.values()],
    }
    rows = {name: values for name, values in rows.items() if values}

    def draw(axes: Axes) -> None:
        for place, (name, values) in enumerate(rows.items()):
            spread = 0.18 * np.sin(2.4 * np.arange(len(values)))
            colour = RED if name.startswith("Upgraded") else GREY
            axes.scatter(values, place + spread, color=colour, s=24)
        half = result.interval_pct[1] - result.uplift_pct
        axes.errorbar(result.uplift_pct, len(rows), xerr=half, fmt="D", color=BLUE, capsize=5)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_yticks(range(len(rows) + 1), [*rows, "The answer"])
        axes.set(xlabel="Measured gain (%)", ylim=(-0.6, len(rows) + 0.6))

    return Section(
        "The estimate among its placebos",
        f"The same measurement was made {len(result.placebos)} times where nothing had been "
        "upgraded. Those should read zero, and how far they miss sets the interval: "
        f"±{result.sampling_pct:.2f} points from the luck of the weather, and "
        f"±{result.drift_pct:.2f} from turbines drifting against each other, added as squares. A "
        "placebo is one turbine, so a group's interval can be narrower than their scatter.",
        [picture("placebos", "The estimate among its placebos", draw, (7, 2.8))],
    )


def _worth(result: UpliftResult) -> Section:
    strength = (
        (result.by_wind_speed, "Wind speed at the controls (m/s)")
        if result.by_wind_speed
        else (result.by_load, "Load of the controls (%)")
    )
    direction = f"Wind direction (°{'' if result.true_north else ', by the compasses alone'})"
    annual, money = result.annual, result.money
    text = (
        f"In a long-term year at full availability, the gain is {annual.uplift_pct:+.2f} % "
        f"({span(annual.interval_pct)} %). That weighs the gain at each load by how often the "
        f"site's {annual.history_days:,.0f} days of history have that load."
    )
    if money:
        text += (
            f" In the period it was worth {money.in_period:+,.0f} "
            f"({span(money.in_period_interval, '+,.0f')}), in the currency of the price."
        )
    return Section(
        "What it is worth",
        f"{text} The bars below are rougher than the answer's interval: in a sector with a wake, a "
        "few degrees of compass error can look like a large change.",
        [
            picture(name, label, partial(_bins, gains, label), (5.5, 3.4))
            for name, (gains, label) in {
                "by_wind": strength,
                "by_direction": (result.by_direction, direction),
            }.items()
            if gains
        ],
    )


def _bins(gains: Sequence[BinGain], label: str, axes: Axes) -> None:
    middles, values = [(g.low + g.high) / 2 for g in gains], [g.uplift_pct for g in gains]
    halves = [g.interval_pct[1] - g.uplift_pct for g in gains]
    axes.errorbar(middles, values, yerr=halves, fmt="o", color=BLUE, ecolor=ORANGE, capsize=3)
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set(xlabel=label, ylabel="Gain (%)")


def _controls(result: UpliftResult, layout: pl.DataFrame) -> Section:
    checks = result.control_checks
    return Section(
        "The controls and their checks",
        "Each control was measured against the others, and is dropped if it changed. Its weight is "
        f"how much of its own drift would reach the answer. Used: {listed(result.controls)}.",
        farm_map(layout, {"control": result.controls, "upgraded": list(result.turbines)}),
        Table(
            ["Control", "Change (%)", "Weight (%)", "Check"],
            [
                [
                    check.turbine,
                    "" if check.change_pct is None else f"{check.change_pct:+.2f}",
                    f"{check.weight_pct:.0f}" if check.used else "",
                    check.reason,
                ]
                for check in checks
            ],
            folded_as=f"All {len(checks)} controls" if len(checks) > 12 else "",
        ),
    )


def _left_out(result: UpliftResult) -> Section:
    used = ["off", "on"] if result.toggled else ["before", "after"]
    reasons = next(iter(result.turbines.values())).left_out
    return Section(
        "What was left out",
        "Timestamps of the campaign, for each upgraded turbine. Both periods are filtered alike. "
        "The outliers in the funnel below stay in, since that filter would hide a gain.",
        table=Table(
            [
                "Turbine",
                *(f"used {side}" for side in used),
                *(r.replace("_", " ") for r in reasons),
            ],
            [
                [
                    name,
                    *(f"{n:,}" for n in (own.rows_before, own.rows_after, *own.left_out.values())),
                ]
                for name, own in result.turbines.items()
            ],
        ),
    )
