"""The commands about each turbine's own performance: `curves` and `monitor`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from windgauge.cli.running import analysis
from windgauge.cli.shared import End, Start
from windgauge.curves.request import CurvesRequest
from windgauge.monitor.request import MonitorRequest


@analysis(CurvesRequest)
def curves(
    turbine: Annotated[str, typer.Option(metavar="LIST", help="Else all of them.")] = "",
    start: Start = None,
    end: End = None,
    cut_out: Annotated[float, typer.Option(help="No power above this wind speed, in m/s.")] = 25,
    elevation: Annotated[
        float, typer.Option(help="Of the hubs, in metres. Stands in for a missing pressure.")
    ] = 0,
    weibull: Annotated[
        str | None, typer.Option(metavar="A,k", help="Annual energy for this wind too.")
    ] = None,
    manufacturer: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A curve to compare with: speed and power.")
    ] = None,
    exact_svr: Annotated[
        bool, typer.Option("--exact-svr", help="Fit the SVRs on every row. Slow.")
    ] = False,
) -> dict[str, Any]:
    """Learn each turbine's power curve, and its annual energy."""
    scale, _, shape = (weibull or "").partition(",")
    return {
        "turbines": turbine,
        "start": start,
        "end": end,
        "cut_out_ms": cut_out,
        "elevation_m": elevation,
        "weibull_scale_ms": scale or None,
        "weibull_shape": shape or None,
        "exact_svr": exact_svr,
        "manufacturer": manufacturer and str(manufacturer.resolve()),
    }


@analysis(MonitorRequest)
def monitor(
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="First day watched. It learns from the time before."),
    ] = None,
    end: End = None,
    loss: Annotated[float, typer.Option(help="The loss to catch quickly, in percent.")] = 5,
) -> dict[str, Any]:
    """Find turbines that have begun to lose energy."""
    return {"start": start, "end": end, "loss_pct": loss}
