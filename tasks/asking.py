"""A request, put to one site."""

from windgauge.tasks.refresh import refresh
from windgauge.warehouse.asking import R, put_to
from windgauge.workspace import Site


def asked_of(site: str, request: R) -> tuple[Site, R]:
    place = Site.existing(site)
    refresh(place)
    return place, put_to(place.warehouse_file, request)
