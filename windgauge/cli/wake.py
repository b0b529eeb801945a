"""`wake`: how far steering moved a wake."""

from typing import Annotated, Any

import typer

from windgauge.cli.running import analysis
from windgauge.cli.shared import End, Start
from windgauge.wake.request import WakeRequest


@analysis(WakeRequest)
def wake(
    upstream: Annotated[str, typer.Option(metavar="TURBINE", help="It casts and steers the wake.")],
    downstream: Annotated[str, typer.Option(metavar="TURBINE", help="It stands in that wake.")],
    references: Annotated[
        str, typer.Option(metavar="LIST", help="In free wind. Else chosen.")
    ] = "",
    wind_speed: Annotated[float, typer.Option(help="Of the sweep, in m/s.")] = 8,
    turbulence: Annotated[float, typer.Option(help="Its intensity, for the sweep.")] = 0.1,
    start: Start = None,
    end: End = None,
) -> dict[str, Any]:
    """Measure how far steering moved a wake, and what the pair gained."""
    return {
        "upstream": upstream,
        "downstream": downstream,
        "references": references,
        "start": start,
        "wind_speed_ms": wind_speed,
        "turbulence": turbulence,
        "end": end,
    }
