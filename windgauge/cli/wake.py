"""`wake`: how far steering moved a wake."""

from typing import Annotated

import typer

from windgauge.cli.running import answer
from windgauge.cli.shared import AsJson, Effort, End, Home, Seed, SiteArgument, Start, given
from windgauge.environment import configure
from windgauge.wake.request import WakeRequest


def wake(
    site: SiteArgument,
    upstream: Annotated[str, typer.Option(metavar="TURBINE", help="It casts and steers the wake.")],
    downstream: Annotated[str, typer.Option(metavar="TURBINE", help="It stands in that wake.")],
    references: Annotated[
        str, typer.Option(metavar="LIST", help="In free wind. Else chosen.")
    ] = "",
    wind_speed: Annotated[float, typer.Option(help="Of the sweep, in m/s.")] = 8,
    turbulence: Annotated[float, typer.Option(help="Its intensity, for the sweep.")] = 0.1,
    start: Start = None,
    end: End = None,
    effort: Effort = "standard",
    seed: Seed = 0,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Measure how far steering moved a wake, and what the pair gained."""
    configure(home)
    request = WakeRequest(
        **given(upstream=upstream, downstream=downstream, references=references, start=start),
        **given(wind_speed_ms=wind_speed, turbulence=turbulence, end=end, effort=effort, seed=seed),
    )
    answer("wake", site, request, as_json=as_json)
