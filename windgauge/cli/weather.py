"""The commands that start from the weather."""

from typing import Annotated, Any

import typer

from windgauge.cli.running import analysis
from windgauge.cli.shared import End, Start
from windgauge.irradiance.request import IrradianceRequest
from windgauge.weather_power.request import WeatherPowerRequest


@analysis(WeatherPowerRequest)
def weather_power(
    source: Annotated[
        str | None, typer.Option(help="Which weather, if there are several; or on-site.")
    ] = None,
    all_models: Annotated[
        bool, typer.Option("--all-models", help="Compare all the paper's models. Slow.")
    ] = False,
    boosting_rounds: Annotated[int, typer.Option(help="Of AdaBoost; the paper has 100.")] = 10,
    start: Start = None,
    end: End = None,
) -> dict[str, Any]:
    """Model the farm's power from the weather, with P10, P50 and P90."""
    return {
        "source": source,
        "all_models": all_models,
        "boosting_rounds": boosting_rounds,
        "start": start,
        "end": end,
    }


@analysis(IrradianceRequest)
def irradiance(
    target: Annotated[
        str, typer.Option(metavar="STATION", help="Where to estimate. Else models are compared.")
    ] = "",
    start: Start = None,
    end: End = None,
) -> dict[str, Any]:
    """Estimate the sunshine at a station that does not measure it."""
    return {"target": target, "start": start, "end": end}
