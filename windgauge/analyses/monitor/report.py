"""The `monitor` report."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.analyses.monitor.watch import MonitorStudy
from windgauge.data.answer import amount
from windgauge.report.drawing import BLUE, GREY, ORANGE, RED, date_axis, legend_above, picture
from windgauge.report.page import Picture, Section, Table

SHOWN, WEEK = 8, 7


def sections(study: MonitorStudy, _: pl.DataFrame) -> list[Section]:
    result = study.result
    lost = {
        name: sum(a.lost_mwh for a in result.alerts if a.turbine == name)
        for name in result.turbines
    }
    worst = sorted(result.turbines, key=lambda name: -lost[name])

    def draw(axes: Axes) -> None:
        for spans, colour, height, label in (
            (result.anemometer_drifts, GREY, 0.8, "anemometer drift"),
            (result.alerts, RED, 0.45, "underperformance"),
        ):
            starts = [np.datetime64(one.start.replace(tzinfo=None)) for one in spans]
            lengths = [np.timedelta64((one.end or result.end) - one.start) for one in spans]
            places = [result.turbines.index(one.turbine) for one in spans]
            if spans:
                axes.barh(places, lengths, height, starts, color=colour, label=label)
        axes.set_yticks(range(len(result.turbines)), result.turbines, fontsize=8)
        axes.set(xlim=(result.start, result.end), ylim=(len(result.turbines) - 0.4, -0.6))
        date_axis(axes)
        legend_above(axes)

    picture_size = 8, 1.4 + 0.16 * len(result.turbines)
    return [
        Section(
            "Alerts",
            "Less energy in normal operation than the turbine's own curve and its neighbours say. "
            "A drifting anemometer moves the curve but not the power, and is no alert.",
            [picture("timeline", "Alerts over time", draw, picture_size)]
            if result.alerts or result.anemometer_drifts
            else [],
            Table(
                ["Turbine", "Onset", "Raised", "End", "Loss (%)", "Lost (MWh)", "Judged by"],
                [
                    [
                        a.turbine,
                        *(
                            f"{day:%Y-%m-%d}" if day else "open"
                            for day in (a.start, a.raised, a.end)
                        ),
                        f"{a.loss_pct:.1f}",
                        amount(a.lost_mwh),
                        a.evidence,
                    ]
                    for a in result.alerts
                ],
            )
            if result.alerts
            else None,
        ),
        Section(
            "Week by week",
            f"Energy against what was expected, for up to {SHOWN} turbines, those with the largest "
            "losses first. The reference period is left of the line.",
            [_weeks(study, name, number) for number, name in enumerate(worst[:SHOWN])],
        ),
        Section(
            "Downtime and curtailment",
            "These records are no part of any alert. The loss is what the neighbours, or else the "
            "turbine's own curve, say that it would have made.",
            table=Table(
                [
                    "Turbine",
                    "Underperformance (MWh)",
                    "Down (h)",
                    "Down (MWh)",
                    "Curtailed (h)",
                    "Curtailed (MWh)",
                ],
                [
                    [name, amount(lost[name])]
                    + [
                        amount(v)
                        for own in (result.downtime, result.curtailment)
                        for _, v in own[name]
                    ]
                    for name in worst
                ],
            ),
        ),
    ]


def _weeks(study: MonitorStudy, name: str, number: int) -> Picture:
    one, result, firsts = study.turbines[name], study.result, range(0, len(study.days), WEEK)

    def draw(axes: Axes) -> None:
        for signal, style, colour, label in (
            (one.by_neighbours, "--", ORANGE, "by its neighbours"),
            (one.by_curve, "-", BLUE, "by its own curve"),
        ):
            if signal:
                weekly = [100 * signal.mean(slice(first, first + WEEK)) for first in firsts]
                axes.plot(
                    study.days[::WEEK] + np.timedelta64(84, "h"),
                    weekly,
                    style,
                    color=colour,
                    label=label,
                )
        for alert in (alert for alert in result.alerts if alert.turbine == name):
            axes.axvspan(alert.start, alert.end or result.end, color=RED, alpha=0.15, linewidth=0)  # type: ignore[arg-type]
        axes.axvline(result.start, color="black", linewidth=0.8)  # type: ignore[arg-type]
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_ylabel(f"{name}: energy (%)")
        date_axis(axes)
        legend_above(axes)

    return picture(
        f"weeks-{number + 1}", f"Weekly energy of {name} against expectation", draw, (5.2, 2.8)
    )
