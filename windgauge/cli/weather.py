"""The commands that start from the weather."""

from typing import Annotated

import typer

from windgauge.cli.running import answer
from windgauge.cli.shared import AsJson, Effort, End, Home, Seed, SiteArgument, Start, given
from windgauge.environment import configure
from windgauge.irradiance.request import IrradianceRequest
from windgauge.weather_power.request import WeatherPowerRequest


def weather_power(
    site: SiteArgument,
    source: Annotated[
        str | None, typer.Option(help="Which weather, if there are several; or on-site.")
    ] = None,
    all_models: Annotated[
        bool, typer.Option("--all-models", help="Compare all the paper's models. Slow.")
    ] = False,
    boosting_rounds: Annotated[int, typer.Option(help="Of AdaBoost; the paper has 100.")] = 10,
    start: Start = None,
    end: End = None,
    effort: Effort = "standard",
    seed: Seed = 0,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Model the farm's power from the weather, with P10, P50 and P90."""
    configure(home)
    request = WeatherPowerRequest(
        **given(source=source, all_models=all_models, boosting_rounds=boosting_rounds),
        **given(start=start, end=end, effort=effort, seed=seed),
    )
    answer("weather_power", site, request, as_json=as_json)


def irradiance(
    site: SiteArgument,
    target: Annotated[
        str, typer.Option(metavar="STATION", help="Where to estimate. Else models are compared.")
    ] = "",
    start: Start = None,
    end: End = None,
    effort: Effort = "standard",
    seed: Seed = 0,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Estimate the sunshine at a station that does not measure it."""
    configure(home)
    request = IrradianceRequest(
        **given(target=target, start=start, end=end, effort=effort, seed=seed)
    )
    answer("irradiance", site, request, as_json=as_json)
