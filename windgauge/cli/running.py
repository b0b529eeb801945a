"""Calling a flow from the command line."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from typing import Any

from windgauge.cli.shared import answer_lines, show
from windgauge.options import Request
from windgauge.workspace import Site


@contextmanager
def flows(*names: str) -> Iterator[list[Any]]:
    """The named flows, imported while their server starts. Standard output is kept clean."""
    from windgauge.deployments.orchestration import orchestrated

    found: list[Any] = []

    def load() -> None:
        found.extend(getattr(import_module(f"windgauge.flows.{name}"), name) for name in names)

    with redirect_stdout(sys.stderr), orchestrated(meanwhile=load):
        yield found


def require_usable(site: str) -> list[str]:
    """Refuse, before any server starts, a site that cannot be opened. Returns its turbines."""
    place = Site.existing(site)
    place.settings()

    from windgauge.warehouse.snapshots import turbine_names

    return turbine_names(place.warehouse_file)


def answer(name: str, site: str, request: Request, *, as_json: bool) -> None:
    from windgauge.tasks.asking import asked_of

    asked_of(site, request)
    with flows(name) as (flow,):
        result = flow(site, request)
    show(result, answer_lines(result), as_json=as_json)
