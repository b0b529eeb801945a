"""A request, put to one warehouse."""

from pathlib import Path
from typing import TypeVar

from windgauge.analyses.declaration import Analysis
from windgauge.config.options import Request
from windgauge.data.errors import InputError
from windgauge.readers.headings.naming import respelled
from windgauge.warehouse.snapshots import Snapshots

RequestT = TypeVar("RequestT", bound=Request)


def put_to(path: Path, analysis: Analysis, request: RequestT) -> RequestT:
    """The request in the data's own spelling of its turbines, or a refusal."""
    data = Snapshots(path)
    turbines = data.turbine_names()
    aliases = data.aliases()
    request = request.renamed(lambda name: respelled([name], turbines, aliases).get(name, name))
    request.check(turbines)
    for signal, columns in analysis.needs.items():
        if data.lacks(columns):
            raise InputError(
                f"The site has no {signal} ({' or '.join(columns)}), which `{analysis.name}` "
                "needs. If the files have it, name it under columns in site.toml."
            )
    return request
