"""The `uplift` report: its words and tables."""

from functools import partial

import polars as pl

from windgauge.analyses.uplift import charts
from windgauge.analyses.uplift.measure import UpliftStudy
from windgauge.analyses.uplift.result import UpliftResult
from windgauge.data.answer import span
from windgauge.data.words import model_words, turbine_words
from windgauge.report.drawing import LARGE, STRIP, picture
from windgauge.report.page import Section, Table
from windgauge.report.site import farm_map

HALF_PAGE_INCHES = (5.5, 3.4)
FILE_NAMES = {"wind strength": "by_wind", "wind direction": "by_direction"}
MAX_UNFOLDED_ROWS = 12
MAX_DRAWN_LEVELS = 6


def sections(study: UpliftStudy, layout: pl.DataFrame) -> list[Section]:
    """The report's sections, in order. `layout` has the turbines' positions, for the map."""
    result = study.result
    possible = [
        _gain_over_time(study),
        _outlook(result),
        _turbines(result),
        _worth(result),
        _stops(result),
        _neighbours(result),
        _controls(result, layout),
        _levels(study),
        _placebos(result),
        _models(result),
        _left_out(result),
    ]
    return [section for section in possible if section]


def _outlook(result: UpliftResult) -> Section | None:
    if not result.outlook:
        return None
    half_widths_pct = {"0": result.half_width_pct} | result.outlook.half_width_pct_by_months
    row = ["Error (percentage points)", *(f"±{value:.1f}" for value in half_widths_pct.values())]
    return Section(
        "What waiting would give",
        "How far the true change may lie from the estimate, today and after more months of data. "
        "A verdict needs this to be smaller than the estimate itself.",
        table=Table(["More months", *half_widths_pct], [row]),
    )


def _levels(study: UpliftStudy) -> Section | None:
    if not study.traces:
        return None
    pictures = [
        picture(
            f"level_{number}",
            f"{name} against its controls",
            partial(charts.draw_level, trace),
            STRIP,
        )
        for number, (name, trace) in enumerate(list(study.traces.items())[:MAX_DRAWN_LEVELS])
    ]
    changes = sorted(study.result.changes, key=lambda change: (not change.upgraded, change.start))
    rows = [
        [
            change.turbine,
            "upgraded" if change.upgraded else "control",
            str(change.start),
            str(change.end or "lasting"),
            f"{change.change_pct:+.1f}",
        ]
        for change in changes
    ]
    folded_as = f"All {len(rows)} changes" if len(rows) > MAX_UNFOLDED_ROWS else ""
    table = Table(["Turbine", "Role", "From", "To", "Change (%)"], rows, folded_as=folded_as)
    found = "The table lists those that were found." if rows else "None was found."
    return Section(
        "The upgrade as a step in the drift",
        "Turbines wander against each other. The gain is the step in the fitted line at the "
        "upgrade, and the more that line wanders, the wider the interval. Steps and episodes at "
        f"other dates are allowed for, and are not in the gain. {found}",
        pictures,
        table if rows else None,
        is_method=True,
    )


def _stops(result: UpliftResult) -> Section | None:
    stops = result.stops
    if not stops:
        return None
    rows = [
        [name, f"{one.count:,}", f"{one.hours:,.0f}", f"{one.lost_mwh:,.1f}", f"{one.lost_pct:.1f}"]
        for name, one in zip(result.period_names, (stops.before, stops.after), strict=True)
    ]
    return Section(
        "Stops",
        "The gain covers normal operation. Beside it, the change in stops was worth "
        f"{stops.energy_mwh:+,.1f} MWh, or {stops.change_pct:+.1f} % of the potential energy. For "
        f"the closest controls it was {stops.controls_change_pct:+.1f} %. A few large stops "
        "decide this, so a percent or two can be chance. These stops are the downtime that "
        "`windgauge losses` books.",
        table=Table(["Period", "Stops", "Hours", "Lost (MWh)", "Lost (% of potential)"], rows),
    )


def _neighbours(result: UpliftResult) -> Section | None:
    net = result.net
    if not net or not net.neighbours:
        return None
    rows = [
        [name, f"{one.uplift_pct:+.1f}", span(one.interval_pct, "+.1f"), f"{one.energy_mwh:+,.1f}"]
        for name, one in net.neighbours.items()
    ]
    headings = ["Neighbour", "Change in the wake (%)", "Interval (%)", "Energy (MWh)"]
    folded_as = f"All {len(rows)} neighbours" if len(rows) > MAX_UNFOLDED_ROWS else ""
    return Section(
        "The farm's net gain",
        "A turbine that takes more from the wind leaves less behind it. With the neighbours in its "
        f"wake counted, the farm gained {net.energy_mwh:+z,.0f} MWh "
        f"({span(net.energy_interval_mwh, '+,.0f')}), or {net.uplift_pct:+z.2f} % of its energy. "
        "This is rougher than the answer: a few degrees of compass drift can look like a change "
        "in a wake.",
        table=Table(headings, rows, folded_as=folded_as),
    )


def _gain_over_time(study: UpliftStudy) -> Section:
    draw_cumulative = partial(charts.draw_cumulative_gain, study)
    draw_weekly = partial(charts.draw_weekly_gain, study)
    return Section(
        "The gain over time",
        "The control turbines were left untouched, so they show what would have been made without "
        "the upgrade. Each point is a week against that, and a larger one is a windier week. A "
        "real gain adds up steadily, though the turbines' drift bends the line. Only the whole "
        "period gives a verdict, and a part of it that looks clear proves nothing.",
        [
            picture("weekly", "Energy against the controls, week by week", draw_weekly, LARGE),
            picture("cumulative", "The energy gained so far", draw_cumulative, STRIP),
        ],
    )


def _placebos(result: UpliftResult) -> Section:
    title = "The estimate among its placebos"
    return Section(
        title,
        f"The same measurement was made {len(result.placebos)} times where nothing had been "
        "upgraded. We call these placebos. They should read zero, and the interval is widened if "
        "they miss by more than their own intervals allow. Before and after, those on a false "
        "date are only shown, and widen nothing. The interval combines "
        f"±{result.sampling_pct:.2f} points from the luck of the weather, and "
        f"±{result.drift_pct:.2f} from turbines drifting against each other. A "
        "placebo is one turbine, so a group's interval can be narrower than their scatter.",
        [picture("placebos", title, partial(charts.draw_placebos, result), STRIP)],
        is_method=True,
    )


def _turbines(result: UpliftResult) -> Section | None:
    if len(result.turbines) == 1:
        return None
    headings = ["Turbine", "Gain (%)", "Interval (%)", "Energy (MWh)"]
    rows = [
        [
            turbine,
            f"{estimate.uplift_pct:+.2f}",
            span(estimate.interval_pct),
            f"{estimate.energy_mwh:+,.1f}",
        ]
        for turbine, estimate in result.turbines.items()
    ]
    return Section(
        "Each turbine",
        "A single turbine's gain is less certain than the group's.",
        table=Table(headings, rows),
    )


def _models(result: UpliftResult) -> Section:
    rows = [
        [turbine, model_words(estimate.model), f"{estimate.plain_uplift_pct:+.2f}"]
        for turbine, estimate in result.turbines.items()
    ]
    return Section(
        "The expected energy",
        "Each turbine's power is predicted from the controls', by the model that did best without "
        "the upgrade. The plain ratio is the measured energy over that, with no outlier limited, "
        "and no drift or other change allowed for.",
        table=Table(["Turbine", "Model", "Plain ratio (%)"], rows),
        is_method=True,
    )


def _worth(result: UpliftResult) -> Section:
    annual = result.annual
    whose = f"the site's {annual.history_days:,.0f} days of history"
    if annual.reference:
        whose = f"{annual.reference_years:.0f} years of wind in {annual.reference}"
    text = (
        f"In a long-term year at full availability, the gain is {annual.uplift_pct:+.2f} % "
        f"({span(annual.interval_pct)} %). That weighs the gain at each load by how often "
        f"{whose} have that load."
    )
    if result.money:
        text += (
            f" In the period it was worth {result.money.in_period:+,.0f} "
            f"({span(result.money.in_period_interval, '+,.0f')}), in the currency of the price."
        )

    if result.by_wind_speed:
        by_strength = result.by_wind_speed
        strength_label = "Wind speed at the controls (m/s)"
    else:
        by_strength = result.by_load
        strength_label = "Load of the controls (%)"
    caveat = "" if result.true_north else ", by the compasses alone"
    pictures = []
    for name, gains, label in (
        ("wind strength", by_strength, strength_label),
        ("wind direction", result.by_direction, f"Wind direction (°{caveat})"),
    ):
        if gains:
            draw = partial(charts.draw_bins, gains, label)
            pictures.append(
                picture(FILE_NAMES[name], f"The gain by {name}", draw, HALF_PAGE_INCHES)
            )
    return Section(
        "What it is worth",
        f"{text} Grey points are too uncertain to say anything. Among many points, some will miss "
        "the truth by chance.",
        pictures,
    )


def _controls(result: UpliftResult, layout: pl.DataFrame) -> Section:
    rows = [
        [
            check.turbine,
            "" if check.change_pct is None else f"{check.change_pct:+.1f}",
            f"{check.weight_pct:.0f}" if check.used else "",
            check.reason,
        ]
        for check in result.control_checks
    ]
    folded_as = f"All {len(rows)} controls" if len(rows) > MAX_UNFOLDED_ROWS else ""
    return Section(
        "The controls and their checks",
        "Each control was measured against the others, and is dropped if it changed. Its weight is "
        f"how much of its own drift would reach the answer. The answer rests on "
        f"{turbine_words(result.controls)}.",
        farm_map(layout, {"control": result.controls, "upgraded": list(result.turbines)}),
        Table(["Control", "Change (%)", "Weight (%)", "Check"], rows, folded_as=folded_as),
    )


def _left_out(result: UpliftResult) -> Section:
    reasons = next(iter(result.turbines.values())).left_out
    headings = ["Turbine"]
    headings += [f"used {period}" for period in result.period_names]
    headings += [reason.replace("_", " ") for reason in reasons]
    rows = []
    for turbine, estimate in result.turbines.items():
        counts = [estimate.rows_before, estimate.rows_after, *estimate.left_out.values()]
        rows.append([turbine, *(f"{count:,}" for count in counts)])
    return Section(
        "What was left out",
        "Timestamps of the campaign, for each upgraded turbine. Both periods are filtered alike. "
        "Records far from the power curve stay in, since leaving them out would hide a gain.",
        table=Table(headings, rows),
        is_method=True,
    )
