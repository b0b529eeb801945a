"""The analyses' commands."""

from typing import Annotated, Any

import typer

from windgauge.cli.running import analysis
from windgauge.cli.shared import (
    End,
    Start,
    pairs,
)
from windgauge.controls.request import ControlsRequest
from windgauge.uplift.request import PlanRequest, UpliftRequest


@analysis(ControlsRequest)
def controls(
    k: Annotated[str, typer.Option("--k", help="How many controls: 5, or a range such as 3-7.")],
    start: Start = None,
    end: End = None,
    include: Annotated[str, typer.Option(metavar="LIST", help="Must be controls.")] = "",
    exclude: Annotated[str, typer.Option(metavar="LIST", help="Must not be controls.")] = "",
    clustering: Annotated[
        str, typer.Option(help="For the thesis's baseline: kmeans, kmedians or hierarchical.")
    ] = "kmeans",
    budget: Annotated[
        int | None, typer.Option(help="With more sets than this (2 billion), use a swap search.")
    ] = None,
) -> dict[str, Any]:
    """Pick the K turbines that best predict the rest."""
    return {
        "k": k,
        "start": start,
        "end": end,
        "include": include,
        "exclude": exclude,
        "budget": budget,
        "clustering": clustering,
    }


Upgraded = Annotated[str, typer.Option(metavar="LIST", help="The turbines that get the upgrade.")]
Controls = Annotated[str, typer.Option(metavar="LIST", help="Untouched turbines. Else chosen.")]
Level = Annotated[float, typer.Option(help="How often the interval should hold the truth.")]


@analysis(UpliftRequest)
def uplift(
    upgraded: Upgraded,
    start: Annotated[str, typer.Option(metavar="DATE", help="When the upgrade or toggling began.")],
    end: End = None,
    controls: Controls = "",
    date: Annotated[
        list[str] | None,
        typer.Option(metavar="TURBINE=DATE", help="A turbine's own upgrade date. May be repeated."),
    ] = None,
    settling_days: Annotated[float, typer.Option(help="Left out after each upgrade.")] = 0,
    baseline_start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Start of the time before. Else a year earlier."),
    ] = None,
    toggle: Annotated[
        bool, typer.Option("--toggle", help="Compare on with off, by the upgrade_on column.")
    ] = False,
    toggle_minutes: Annotated[
        int | None, typer.Option(help="Or: on for this long from --start, then off, and so on.")
    ] = None,
    off_first: Annotated[
        bool, typer.Option("--off-first", help="The first stretch is off.")
    ] = False,
    settling_minutes: Annotated[int, typer.Option(help="Left out after each switch.")] = 0,
    level: Level = 0.9,
    price: Annotated[float | None, typer.Option(help="Money per MWh.")] = None,
    cost: Annotated[float | None, typer.Option(help="The upgrade's whole cost.")] = None,
) -> dict[str, Any]:
    """Measure what an upgrade gained, with an interval calibrated on placebos."""
    return {
        "upgraded": upgraded,
        "start": start,
        "end": end,
        "controls": controls,
        "level": level,
        "dates": pairs(date, option="--date", example="T01=2024-03-31"),
        "settling_days": settling_days,
        "baseline_start": baseline_start,
        "toggle": toggle or bool(toggle_minutes),
        "toggle_minutes": toggle_minutes,
        "off_first": off_first,
        "settling_minutes": settling_minutes,
        "price": price,
        "cost": cost,
    }


@analysis(PlanRequest)
def plan(
    upgraded: Upgraded,
    controls: Controls = "",
    keep: Annotated[int | None, typer.Option(help="The most controls to keep untouched.")] = None,
    start: Start = None,
    end: End = None,
    level: Level = 0.9,
) -> dict[str, Any]:
    """Before the upgrade: which controls to keep, and how long until a gain can be seen."""
    return {
        "upgraded": upgraded,
        "controls": controls,
        "keep": keep,
        "start": start,
        "end": end,
        "level": level,
    }
