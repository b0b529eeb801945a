"""The `monitor` report."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.analyses.monitor.result import (
    Alert,
    AnemometerDrift,
    LossSpell,
    MonitorResult,
    last_day,
)
from windgauge.analyses.monitor.watch import MonitorStudy
from windgauge.data.answer import amount, with_error
from windgauge.data.errors import listed
from windgauge.data.words import turbine_words
from windgauge.report.drawing import (
    BLUE,
    GREY,
    LARGE,
    ORANGE,
    RED,
    date_axis,
    legend_above,
    picture,
)
from windgauge.report.page import Picture, Section, Table

MAX_TURBINES_DRAWN = 8
DAYS_PER_WEEK = 7
HALF_WEEK = np.timedelta64(84, "h")


def sections(study: MonitorStudy, _layout: pl.DataFrame) -> list[Section]:
    """The worst turbines by week, the alerts, what went unseen, and the losses to stoppages."""
    result = study.result
    lost_mwh = {
        name: sum(alert.lost_mwh for alert in result.alerts if alert.turbine == name)
        for name in result.turbines
    }
    worst_first = sorted(result.turbines, key=lambda name: -lost_mwh[name])
    return [
        _weekly_section(study, worst_first[:MAX_TURBINES_DRAWN]),
        _alerts_section(result),
        *_silence_sections(result),
        _stoppages_section(result, {name: lost_mwh[name] for name in worst_first}),
        *_spell_sections(result),
    ]


def _silence_sections(result: MonitorResult) -> list[Section]:
    rows = [
        [
            silence.turbine,
            f"{silence.start:%Y-%m-%d}",
            str(last_day(silence.end)) if silence.end else "open",
            "it sent no data",
        ]
        for silence in result.silences
    ]
    for name, since in result.unwatched_since.items():
        rows.append([name, f"{since:%Y-%m-%d}", "open", "none of its records can be judged"])
    for name, cause in result.skipped.items():
        rows.append([name, f"{result.start:%Y-%m-%d}", "open", cause])
    if not rows:
        return []
    table = Table(["Turbine", "From", "To", "Why"], rows)
    return [Section("Not watched", "A loss in these spells would have gone unseen.", table=table)]


def _spell_sections(result: MonitorResult) -> list[Section]:
    headings = ["Turbines", "Kind", "From (UTC)", "To (UTC)", "Lost (MWh)"]
    return [
        Section(
            title,
            "The costliest first.",
            table=Table(headings, [_spell_row(spell) for spell in spells]),
        )
        for title, spells in (
            ("Largest stops", result.largest_stops),
            ("Largest curtailments", result.largest_curtailments),
            ("Largest spells of icing", result.largest_icing),
        )
        if spells
    ]


def _spell_row(spell: LossSpell) -> list[str]:
    return [
        listed(spell.turbines, most=4),
        spell.kind,
        f"{spell.start:%Y-%m-%d %H:%M}",
        f"{spell.end:%Y-%m-%d %H:%M}",
        _cost(spell),
    ]


def _cost(spell: LossSpell) -> str:
    if spell.lost_mwh is None:
        return "cannot be counted"
    cost = with_error(spell.lost_mwh, spell.error_mwh or 0)
    return f"{cost}, from a weak source" if spell.is_weak else cost


def _alerts_section(result: MonitorResult) -> Section:
    pictures = []
    if result.alerts or result.anemometer_drifts:
        pictures.append(_timeline_picture(result))
    table = None
    if result.alerts:
        headings = ["Turbine", "Onset", "Raised", "End", "Loss (%)", "Lost (MWh)", "Judged by"]
        headings.append("Likely cause")
        table = Table(headings, [_alert_row(alert) for alert in result.alerts])
    return Section(
        "Alerts",
        "An alert means less energy in normal operation than the turbine's own curve and its "
        "neighbours say. A drifting anemometer moves the curve but not the power, and is no alert."
        + ("" if result.alerts else " None was raised."),
        pictures,
        table,
    )


def _alert_row(alert: Alert) -> list[str]:
    return [
        alert.turbine,
        f"{alert.start:%Y-%m-%d}",
        f"{alert.raised:%Y-%m-%d}",
        str(last_day(alert.end)) if alert.end else "open",
        f"{alert.loss_pct:.1f}",
        amount(alert.lost_mwh),
        alert.evidence,
        alert.cause,
    ]


def _timeline_picture(result: MonitorResult) -> Picture:
    def draw_bars(
        axes: Axes,
        spells: Sequence[Alert | AnemometerDrift],
        label: str,
        colour: str,
        height: float,
    ) -> None:
        if not spells:
            return
        positions = [result.turbines.index(spell.turbine) for spell in spells]
        starts = [np.datetime64(spell.start.replace(tzinfo=None)) for spell in spells]
        durations = [np.timedelta64((spell.end or result.end) - spell.start) for spell in spells]
        axes.barh(positions, durations, height, starts, color=colour, label=label)

    def draw(axes: Axes) -> None:
        draw_bars(axes, result.anemometer_drifts, "anemometer drift", GREY, height=0.8)
        draw_bars(axes, result.alerts, "underperformance", RED, height=0.45)
        axes.set_yticks(range(len(result.turbines)), result.turbines, fontsize=8)
        axes.set(xlim=(result.start, result.end), ylim=(len(result.turbines) - 0.4, -0.6))
        date_axis(axes)
        legend_above(axes)

    size_inches = (9.5, 1.4 + 0.16 * len(result.turbines))
    return picture("timeline", "Alerts over time", draw, size_inches)


def _weekly_section(study: MonitorStudy, names: list[str]) -> Section:
    return Section(
        "Week by week",
        f"Energy against what was expected, for up to {MAX_TURBINES_DRAWN} turbines, those with "
        "the largest losses first. What to expect was learnt from the time left of the black "
        "line, and an alert is shaded red.",
        [_weekly_picture(study, name, number) for number, name in enumerate(names, start=1)],
        shows_one_picture=True,
    )


def _weekly_picture(study: MonitorStudy, name: str, number: int) -> Picture:
    result = study.result
    signals = study.turbines[name]
    alerts = [alert for alert in result.alerts if alert.turbine == name]
    first_days = range(0, len(study.days), DAYS_PER_WEEK)
    weeks = [slice(first_day, first_day + DAYS_PER_WEEK) for first_day in first_days]
    midweeks = np.minimum(study.days[::DAYS_PER_WEEK] + HALF_WEEK, study.days[-1])

    def draw(axes: Axes) -> None:
        for signal, line_style, colour, label in (
            (signals.by_neighbours, "--", ORANGE, "by its neighbours"),
            (signals.by_curve, "-", BLUE, "by its own curve"),
        ):
            if signal:
                weekly_pct = [100 * signal.mean(week) for week in weeks]
                axes.plot(midweeks, weekly_pct, line_style, color=colour, label=label)
        for alert in alerts:
            end = alert.end or result.end
            axes.axvspan(alert.start, end, color=RED, alpha=0.15, linewidth=0)  # type: ignore[arg-type]
        axes.axvline(result.start, color="black", linewidth=0.8)  # type: ignore[arg-type]
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_ylabel("More or less energy than expected (%)")
        date_axis(axes)
        legend_above(axes)

    description = f"Weekly energy of {turbine_words([name])} against expectation"
    return picture(f"weeks-{number}", description, draw, LARGE)


def _stoppages_section(result: MonitorResult, underperformance_mwh: dict[str, float]) -> Section:
    headings = [
        "Turbine",
        "Underperformance (MWh)",
        "Down (h)",
        "Down (MWh)",
        "Curtailed (h)",
        "Curtailed (MWh)",
        "Iced (h)",
        "Iced (MWh)",
        "Not counted (h)",
    ]
    rows = []
    for name in dict.fromkeys([*underperformance_mwh, *result.downtime]):
        row = [name, amount(underperformance_mwh[name]) if name in result.turbines else "unknown"]
        stoppages = (result.downtime[name], result.curtailment[name], result.icing[name])
        for stoppage in stoppages:
            row += [amount(stoppage.hours), amount(stoppage.lost_mwh)]
        row.append(amount(sum(stoppage.uncounted_hours for stoppage in stoppages)))
        rows.append(row)
    return Section(
        "Downtime, curtailment and icing",
        "These records are no part of any alert. The loss is what the neighbours say that the "
        "turbine would have made, or what the wind says where they were held back too. Hours with "
        "neither are not counted.",
        table=Table(headings, rows),
    )
