"""The owner's monthly page: the waterfall, the turbines by month, and the costliest events."""

from collections.abc import Callable
from datetime import date
from textwrap import fill

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from windgauge.analyses.losses.result import CAUSES, Account, Event, LossesResult, percent
from windgauge.analyses.losses.study import LossesStudy
from windgauge.data.answer import amount
from windgauge.data.errors import listed
from windgauge.data.words import capitalised
from windgauge.ledger.terms import KNOWN_LOSSES, SOURCE_WORDS
from windgauge.report import drawing
from windgauge.report.drawing import LARGE, STRIP, date_axis, legend_above, picture
from windgauge.report.page import Picture, Section, Table

COLOURS = {
    "downtime": drawing.RED,
    "curtailment": drawing.ORANGE,
    "icing": drawing.SKY,
    "underperformance": drawing.PINK,
    "no_data": drawing.GREY,
    "excluded": "#332288",
}
LABEL_WIDTH = 12  # characters to a line, under a bar
MONTHS_SHOWN = 12
CODES_SHOWN = 15
EVENTS_SHOWN = 10
BAR_DAYS = 24  # the width of a month's bar
MOST_UNFOLDED_ROWS = 30


def sections(study: LossesStudy, layout: pl.DataFrame) -> list[Section]:
    result = study.result
    found = [_waterfall(result), _events(result), *_by_month(result), _by_turbine(result)]
    if result.restated:
        found.insert(1, _restated(result))
    if result.downtime_by_code:
        found.append(_codes(result))
    if result.wake_loss_pct is not None:
        found.append(_wakes(result))
    return [*found, _method(result)]


def _present(result: LossesResult) -> list[str]:
    return [cause for cause in CAUSES if cause != "excluded" or result.losses_mwh[cause] > 0]


def _money(value: float | None) -> list[str]:
    return [] if value is None else [amount(value)]


def _money_heading(result: LossesResult) -> list[str]:
    return ["Money"] if result.losses_money else []


def _waterfall(result: LossesResult) -> Section:
    causes = _present(result)
    lost_mwh = np.array([result.losses_mwh[cause] for cause in causes])
    labels = ["Potential", *(CAUSES[cause].capitalize() for cause in causes), "Produced"]
    heights = [result.potential_mwh, *lost_mwh, result.produced_mwh]

    def draw(axes: Axes) -> None:
        bottoms = [0, *(result.potential_mwh - lost_mwh.cumsum()), 0]
        colours = [drawing.BLUE, *(COLOURS[cause] for cause in causes), drawing.GREEN]
        names = [fill(label.replace("Underp", "Under- p"), LABEL_WIDTH) for label in labels]
        bars = axes.bar(names, heights, bottom=bottoms, color=colours)
        axes.bar_label(bars, [amount(height) for height in heights], padding=2)
        span_mwh = max(lost_mwh.sum(), 0.01 * abs(result.potential_mwh), 1e-6)
        floor_mwh = max(result.produced_mwh - 0.6 * span_mwh, min(result.produced_mwh, 0))
        axes.set_ylim(floor_mwh, result.potential_mwh + 0.15 * span_mwh)
        axes.set_ylabel("MWh (the axis does not start at zero)" if floor_mwh > 0 else "MWh")

    money = result.losses_money or {}
    rows = [
        [
            CAUSES[cause].capitalize(),
            amount(mwh),
            percent(result.share_pct(mwh)) if cause in KNOWN_LOSSES else "",
            *_money(money.get(cause)),
        ]
        for cause, mwh in zip(causes, lost_mwh, strict=True)
    ]
    text = (
        "The potential is what each turbine could have made at its own place, so wakes are not in "
        "this chart. In time with no data, the energy may have been made, and only not recorded. "
        "The percentages are of the potential in the time that has data and is not excluded."
    )
    if result.electrical:
        text += (
            f" Between the turbines and the meter, {amount(result.electrical.lost_mwh)} MWh more "
            f"were lost, going by {result.electrical.compared_pct:.0f} % of the period."
        )
    return Section(
        "From potential to produced",
        text,
        [picture("waterfall", "Potential less each loss", draw, LARGE)],
        Table(["Cause", "MWh", "Share", *_money_heading(result)], rows),
    )


def _restated(result: LossesResult) -> Section:
    rows = [
        [
            f"{date.fromisoformat(one.month + '-01'):%b %Y}",
            f"{one.reported_at:%Y-%m-%d}",
            f"{one.restated_at:%Y-%m-%d}",
            f"{capitalised(one.moves())}.",
            f"{capitalised(one.reason)}.",
        ]
        for one in result.restated
    ]
    return Section(
        "Restated months",
        "These months' figures have moved since they were reported.",
        table=Table(["Month", "Reported", "Restated", "What moved", "Why"], rows),
    )


def _events(result: LossesResult) -> Section:
    events = result.events[:EVENTS_SHOWN]
    rows = [
        [
            listed(event.turbines, most=3),
            CAUSES[event.cause],
            f"{event.start:%Y-%m-%d %H:%M}",
            f"{event.end:%Y-%m-%d %H:%M}",
            event.cost(),
            *_money(event.lost_money),
            _notes(event),
        ]
        for event in events
    ]
    headings = ["Turbines", "Cause", "From", "To", "MWh", *_money_heading(result), "Notes"]
    text = "Times are UTC. The true loss lies within the error bar nine times in ten."
    if (result.event_count or 0) > len(events):
        text += f" The workbook of this result lists all {result.event_count:,} that cost any."
    return Section(
        "The events that cost most",
        text if rows else "No event cost any energy.",
        table=Table(headings, rows, is_always_prose=True) if rows else None,
    )


def _notes(event: Event) -> str:
    notes = [f"Logged as: {event.message}."] if event.message else []
    if event.is_ongoing:
        notes.append("It still lasts.")
    return " ".join([*notes, event.basis()])


def _by_month(result: LossesResult) -> list[Section]:
    months = list(result.months)[-MONTHS_SHOWN:]

    def grid(cell: Callable[[Account], str], folded_as: str = "") -> Table:
        accounts = {name: turbine.months for name, turbine in result.turbines.items()}
        rows = [
            [name, *(cell(own[month]) if month in own else "" for month in months)]
            for name, own in [("Whole farm", result.months), *accounts.items()]
        ]
        return Table(
            ["", *(f"{date.fromisoformat(month + '-01'):%b %Y}" for month in months)],
            rows,
            folded_as,
        )

    def available(account: Account) -> str:
        both = (account.availability_pct.time, account.availability_pct.energy)
        return " / ".join("–" if share is None else f"{share:.1f}" for share in both)

    which = (
        "It has the last twelve months, and the workbook has all."
        if len(result.months) > MONTHS_SHOWN
        else ""
    )
    return [
        Section(
            "Losses by turbine and month",
            f"The table is in MWh, without time that has no data or is excluded. {which}",
            [_months_picture(result)] if len(result.months) > 1 else [],
            grid(lambda account: f"{account.lost_mwh:,.1f}", _fold(result)),
        ),
        Section(
            "Availability by turbine and month",
            "By time, and then by energy, in percent. Only downtime counts against it.",
            table=grid(available, _fold(result)),
        ),
    ]


def _fold(result: LossesResult) -> str:
    return "Each turbine" if len(result.turbines) > MOST_UNFOLDED_ROWS else ""


def _months_picture(result: LossesResult) -> Picture:
    def draw(axes: Axes) -> None:
        middles = np.array([f"{month}-15" for month in result.months], "datetime64[D]")
        bottom = np.zeros(len(middles))
        for cause in _present(result):
            lost_mwh = [account.losses_mwh[cause] for account in result.months.values()]
            axes.bar(middles, lost_mwh, BAR_DAYS, bottom, color=COLOURS[cause], label=CAUSES[cause])
            bottom += lost_mwh
        date_axis(axes)
        axes.set_ylabel("Lost (MWh)")
        legend_above(axes, columns=6)

    return picture("months", "The farm's losses in each month", draw, STRIP)


def _by_turbine(result: LossesResult) -> Section:
    causes = _present(result)
    rows = [
        [
            name,
            amount(turbine.produced_mwh),
            *(f"{turbine.losses_mwh[cause]:,.1f}" for cause in causes),
            percent(turbine.availability_pct.time),
            percent(turbine.availability_pct.energy),
            percent(turbine.wake_loss_pct),
        ]
        for name, turbine in result.turbines.items()
    ]
    headings = ["Turbine", "Produced", *(CAUSES[cause].capitalize() for cause in causes)]
    headings += ["Available by time", "By energy", "Wake loss"]
    return Section(
        "Each turbine", "Energies are in MWh.", table=Table(headings, rows, _fold(result))
    )


def _codes(result: LossesResult) -> Section:
    rows = [
        [code.message, amount(code.hours), amount(code.lost_mwh), *_money(code.lost_money)]
        for code in result.downtime_by_code[:CODES_SHOWN]
    ]
    return Section(
        "Downtime by the status log",
        "Where entries overlap, the one whose category IEC 61400-26 ranks higher gets the loss, "
        "and else the one that began first.",
        table=Table(["Entry", "Hours", "MWh", *_money_heading(result)], rows),
    )


def _wakes(result: LossesResult) -> Section:
    def draw(axes: Axes) -> None:
        sectors = result.wake_by_direction
        directions_deg = [sector.direction_deg for sector in sectors]
        axes.bar(
            directions_deg, [sector.loss_pct or 0 for sector in sectors], 8, color=drawing.BLUE
        )
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(xlabel="Wind from (°)", ylabel="Wake loss (%)", xticks=range(0, 360, 45))

    return Section(
        "Wakes",
        f"Wakes took {percent(result.wake_loss_pct)} of what the turbines would make each alone, "
        f"or {amount(result.wake_loss_mwh or 0)} MWh. That is against the turbines that nothing "
        "wakes in each direction, allowing for those that stand in better wind. Where the terrain "
        "favours a turbine in only some directions, a sector can show a gain.",
        [picture("wakes", "The wake loss by wind direction", draw, STRIP)],
    )


def _method(result: LossesResult) -> Section:
    by_source = ", ".join(
        f"{amount(mwh)} MWh were worked out from {SOURCE_WORDS[source]}"
        for source, mwh in result.losses_by_source_mwh.items()
        if mwh > 0
    )
    rows = [
        [
            name,
            source.replace("_", " "),
            amount(score.rmse_kw),
            f"{score.r2:.3f}",
            f"{score.bias_pct:+.1f} %",
        ]
        for name, turbine in result.turbines.items()
        for source, score in turbine.models.items()
    ]
    headings = ["Turbine", "From", "RMSE (kW)", "R²", "Energy error in the worst block"]
    return Section(
        "How the potential is known",
        "It comes from a turbine's running neighbours, from a sound anemometer where they are out "
        "or held back too, and else from the weather. "
        + (f"Of the losses, {by_source}." if by_source else ""),
        table=Table(headings, rows, folded_as="The models' errors on time that they had not seen"),
        is_method=True,
    )
