"""The names that turbines have in the clean tables, and the others that they answer to."""

from windgauge.warehouse.connection import Connection


def current_names(db: Connection) -> list[str]:
    """The turbines whose power any file has, each under the name that it has now."""
    query = """
        SELECT DISTINCT coalesce(current_name, turbine)
        FROM (SELECT unnest(turbines) AS turbine FROM raw.versions WHERE forgotten_at IS NULL)
        LEFT JOIN clean.renames USING (turbine)"""
    return sorted(name for (name,) in db.sql(query).fetchall())


def aliases(db: Connection) -> dict[str, str]:
    """Former names, and the turbine list's own spellings, each with the turbine that it means."""
    query = """
        SELECT listed_as, turbine FROM raw.turbines WHERE listed_as <> turbine
        UNION
        SELECT turbine, current_name FROM clean.renames
        ORDER BY ALL"""
    return dict(db.sql(query).fetchall())
