"""The analyst's exclusions, in the warehouse's own spelling of the turbines."""

from collections.abc import Sequence

from windgauge.cleaning.exclusions import Exclusion
from windgauge.readers.headings.naming import respelled
from windgauge.warehouse.connection import Connection
from windgauge.warehouse.names import aliases, current_names


def respelled_exclusions(db: Connection, exclusions: Sequence[Exclusion]) -> list[Exclusion]:
    """With each turbine under the name that the clean tables give it."""
    if not exclusions:
        return []
    named = {name for exclusion in exclusions for name in exclusion.turbines}
    spelling = respelled(named, current_names(db), aliases(db))
    return [
        one.model_copy(update={"turbines": [spelling.get(name, name) for name in one.turbines]})
        for one in exclusions
    ]
