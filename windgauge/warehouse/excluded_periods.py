"""The analyst's exclusions, in the warehouse's own spelling of the turbines."""

from collections.abc import Sequence

from windgauge.cleaning.exclusions import Exclusion
from windgauge.readers.headings.naming import respelled
from windgauge.warehouse.connection import Connection


def respelled_exclusions(db: Connection, exclusions: Sequence[Exclusion]) -> list[Exclusion]:
    """With each turbine under the name that the data give it."""
    if not exclusions:
        return []
    loaded = db.sql("SELECT DISTINCT unnest(turbines) FROM raw.versions WHERE forgotten_at IS NULL")
    turbines = [name for (name,) in loaded.fetchall()]
    listed = db.sql("SELECT listed_as, turbine FROM raw.turbines WHERE listed_as <> turbine")
    named = {name for exclusion in exclusions for name in exclusion.turbines}
    spelling = respelled(named, turbines, dict(listed.fetchall()))
    return [
        one.model_copy(update={"turbines": [spelling.get(name, name) for name in one.turbines]})
        for one in exclusions
    ]
