"""A request, put to one site."""

from typing import TypeVar

from windgauge.options import Request
from windgauge.readers.naming import respelled
from windgauge.warehouse import snapshots
from windgauge.workspace import Site

R = TypeVar("R", bound=Request)


def asked_of(site: str, request: R) -> tuple[Site, R]:
    """The request in the site's own spelling of its turbines, or a refusal."""
    place = Site.existing(site)
    place.settings()
    turbines = snapshots.turbine_names(place.warehouse_file)
    aliases = snapshots.aliases(place.warehouse_file)
    request = request.renamed(lambda name: respelled([name], turbines, aliases).get(name, name))
    request.check(turbines)
    return place, request
