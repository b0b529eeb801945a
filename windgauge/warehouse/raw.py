"""The turbines of the raw layer: their names, their list, and their spellings in status logs."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from windgauge.warehouse.connection import reading, writing
from windgauge.warehouse.grid import mark_logged_months_stale


def turbine_names(path: Path) -> list[str]:
    """Those whose power any file has, or the site's weather stations."""
    with reading(path) as db:
        query = "SELECT DISTINCT unnest(turbines) FROM raw.versions WHERE forgotten_at IS NULL"
        return sorted(name for (name,) in db.sql(query).fetchall())


def logged_names(path: Path) -> dict[str, set[str]]:
    """Each name in the status logs, and the turbines that its entries are counted for."""
    with reading(path) as db:
        rows = db.sql("SELECT logged_as, list(DISTINCT turbine) FROM raw.events GROUP BY ALL")
        return {name: set(turbines) for name, turbines in rows.fetchall()}


def rename_logged(path: Path, turbines: Mapping[str, str]) -> None:
    """Count the entries logged under each name for the turbine that it maps to."""
    with writing(path) as db:
        for name, turbine in turbines.items():
            db.execute("UPDATE raw.events SET turbine = ? WHERE logged_as = ?", [turbine, name])
            mark_logged_months_stale(db, "logged_as = ?", name)


def replace_turbines(path: Path, turbines: pl.DataFrame) -> None:
    """Store the turbine list. A changed rating makes every month stale."""
    with reading(path) as db:
        stored = db.sql("FROM raw.turbines").pl()
    if stored.select(turbines.columns).rows() == turbines.rows():
        return

    def ratings(frame: pl.DataFrame) -> set[tuple[object, ...]]:
        return set(frame.select("turbine", "rated_power_kw").drop_nulls().rows())

    with writing(path) as db:
        db.register("listed", turbines.to_arrow())
        db.execute("DELETE FROM raw.turbines; INSERT INTO raw.turbines BY NAME FROM listed")
        if ratings(stored) != ratings(turbines):
            db.execute("UPDATE meta.months SET rules = NULL")
