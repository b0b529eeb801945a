"""The analyses' commands."""

from typing import Annotated

import typer

from windgauge.cli.running import analyse
from windgauge.cli.shared import (
    AsJson,
    Effort,
    End,
    Home,
    Seed,
    SiteArgument,
    Start,
    answer_lines,
    given,
    show,
)
from windgauge.controls.request import ControlsRequest
from windgauge.environment import configure


def controls(
    site: SiteArgument,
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
    effort: Effort = "standard",
    seed: Seed = 0,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Pick the K turbines that best predict the rest."""
    configure(home)
    request = ControlsRequest(
        **given(k=k, start=start, end=end, include=include, exclude=exclude, budget=budget),
        **given(clustering=clustering, effort=effort, seed=seed),
    )
    result = analyse("controls", site, request)
    show(result, answer_lines(result), as_json=as_json)
