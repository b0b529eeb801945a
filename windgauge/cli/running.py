"""Calling a flow from the command line."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import wraps
from importlib import import_module
from inspect import Signature, signature
from typing import Any

from windgauge.cli.shared import AsJson, Effort, Home, Seed, SiteArgument, answer_lines, given, show
from windgauge.environment import configure
from windgauge.importing import importing
from windgauge.options import Request
from windgauge.workspace import Site


@contextmanager
def flows(*names: str) -> Iterator[list[Any]]:
    """The named flows, imported while their server starts. Standard output is kept clean."""
    from windgauge.deployments.orchestration import orchestrated

    found: list[Any] = []

    def load() -> None:
        with importing():
            found.extend(getattr(import_module(f"windgauge.flows.{name}"), name) for name in names)

    with redirect_stdout(sys.stderr), orchestrated(meanwhile=load):
        yield found


def require_usable(site: str) -> list[str]:
    """Refuse, before any server starts, a site that cannot be opened. Returns its turbines."""
    place = Site.existing(site)
    place.settings()

    from windgauge.warehouse.snapshots import turbine_names

    return turbine_names(place.warehouse_file)


def analysis(kind: type[Request]) -> Callable[[Callable[..., dict[str, Any]]], Callable[..., None]]:
    """Makes a command of a function that turns its own options into the request's fields.

    The command also takes a site and the options that all analyses share, and runs the flow that
    has the function's name.
    """

    def decorate(fields: Callable[..., dict[str, Any]]) -> Callable[..., None]:
        @wraps(fields, assigned=("__name__", "__doc__"))
        def command(
            site: SiteArgument,
            *,
            effort: Effort = "standard",
            seed: Seed = 0,
            home: Home = None,
            as_json: AsJson = False,
            **own: Any,
        ) -> None:
            configure(home)
            request = kind(**given(**fields(**own), effort=effort, seed=seed))

            from windgauge.tasks.asking import asked_of

            asked_of(site, request)  # so that a refusal comes before any server starts
            with flows(fields.__name__) as (flow,):
                result = flow(site, request)
            show(result, answer_lines(result), as_json=as_json)

        site, *shared, _ = signature(command, follow_wrapped=False).parameters.values()
        parameters = [site, *signature(fields).parameters.values(), *shared]
        command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {one.name: one.annotation for one in parameters}
        return command

    return decorate
