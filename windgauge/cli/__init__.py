"""The `windgauge` command: arguments in, a flow called, a summary out.

Commands import what they need when they run, so that `--help` and refusals are quick.
"""

import os
import sys
from collections.abc import Sequence

import typer
from pydantic import ValidationError

from windgauge import __version__
from windgauge.cli import (
    analyses,
    data,
    demo,
    exclude,
    forget,
    inspecting,
    operating,
    performance,
    predict,
    sites,
    wake,
    weather,
)
from windgauge.cli.shared import Home
from windgauge.errors import InputError, MachineError, explain

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for command in (
    demo.demo,
    inspecting.inspect,
    data.init,
    data.ingest,
    exclude.exclude,
    forget.forget,
    analyses.controls,
    analyses.plan,
    analyses.uplift,
    performance.curves,
    performance.monitor,
    wake.wake,
    weather.weather_power,
    weather.irradiance,
    predict.predict,
    operating.nightly,
    operating.backfill,
    operating.up,
    data.status,
    data.sql,
    sites.rename,
    sites.remove,
):
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"windgauge {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    home: Home = None,
    version: bool = typer.Option(False, "--version", callback=_version, help="Print the version."),
) -> None:
    """Measure wind-farm upgrades from SCADA exports, with error bars that hold."""
    if home:
        os.environ["WINDGAUGE_HOME"] = str(home)


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        app(arguments, prog_name="windgauge")
    except ValidationError as error:
        _fail(explain(error), 2)
    except InputError as error:
        _fail(str(error), 2)
    except (MachineError, OSError) as error:
        _fail(str(error), 1)


def _fail(message: str, status: int) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(status)
