"""A request, put to one warehouse."""

from pathlib import Path
from typing import TypeVar

from windgauge.options import Request
from windgauge.readers.naming import respelled
from windgauge.warehouse import snapshots

R = TypeVar("R", bound=Request)


def put_to(path: Path, request: R) -> R:
    """The request in the data's own spelling of its turbines, or a refusal."""
    turbines, aliases = snapshots.turbine_names(path), snapshots.aliases(path)
    request = request.renamed(lambda name: respelled([name], turbines, aliases).get(name, name))
    request.check(turbines)
    return request
