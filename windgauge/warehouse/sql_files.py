"""The text of the files in `sql/`."""

from functools import cache
from importlib.resources import files


@cache
def sql(name: str) -> str:
    """The text of `sql/LAYER/TABLE.sql` for the name `LAYER.TABLE`."""
    layer, table = name.split(".", 1)
    return (files("windgauge.sql") / layer / f"{table}.sql").read_text(encoding="utf-8")
