"""The turbines of the raw layer: their names, their list, and their spellings in status logs."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from windgauge.data.columns import POSITIONS
from windgauge.data.errors import listed
from windgauge.ledger.log_words import means_whole_farm
from windgauge.readers.headings.naming import matched, respelled
from windgauge.warehouse.connection import reading, writing
from windgauge.warehouse.grid import mark_logged_months_stale
from windgauge.warehouse.raw_tables import ALL_ENTRIES, LOG_TABLES


def turbine_names(path: Path) -> list[str]:
    """Those whose power any file has, or the site's weather stations."""
    with reading(path) as db:
        query = "SELECT DISTINCT unnest(turbines) FROM raw.versions WHERE forgotten_at IS NULL"
        return sorted(name for (name,) in db.sql(query).fetchall())


def match_logged_names(path: Path) -> list[str]:
    """Count each log's entries for the turbine that it means, under that turbine's present name.

    Returns a warning of the names that match none.
    """
    with reading(path) as db:
        rows = db.sql(f"SELECT logged_as, list(DISTINCT turbine) FROM {ALL_ENTRIES} GROUP BY ALL")
        logged = {name: set(turbines) for name, turbines in rows.fetchall()}
        if not logged:
            return []
        aliases = dict(
            db.sql(
                "SELECT listed_as, turbine FROM raw.turbines WHERE listed_as <> turbine ORDER BY 1"
            ).fetchall()
        )
        renamed = _present_names(db.sql("FROM raw.lives").pl())
    spellings = [*turbine_names(path), *renamed, *renamed.values()]
    meant = matched(logged, spellings) | respelled(logged, spellings, aliases)
    matches = {name: renamed.get(turbine, turbine) for name, turbine in meant.items()}
    moved = {name: turbine for name, turbine in matches.items() if logged[name] != {turbine}}
    if moved:
        _rename_logged(path, moved)
    unknown = sorted(name for name in logged.keys() - matches.keys() if not means_whole_farm(name))
    if not unknown:
        return []
    return [
        f"The status logs name {listed(unknown)}, which no SCADA file has. Those entries count for "
        "no turbine: spell the names as the records do, or write All for the whole farm."
    ]


def _rename_logged(path: Path, turbines: Mapping[str, str]) -> None:
    with writing(path) as db:
        for name, turbine in turbines.items():
            for table in LOG_TABLES:
                db.execute(
                    f"UPDATE {table.name} SET turbine = ? WHERE logged_as = ?", [turbine, name]
                )
            mark_logged_months_stale(db, "logged_as = ?", name)


def replace_turbines(path: Path, turbines: pl.DataFrame) -> None:
    """Store the turbine list, which has a row for each life, a turbine's latest one last.

    A changed life or rating makes every month stale, and a changed former name unmerges them.
    """
    with reading(path) as db:
        stored_turbines = db.sql("FROM raw.turbines").pl()
        stored_lives = db.sql("FROM raw.lives").pl()
    rows = pl.concat(
        [stored_turbines.clear(), stored_lives.clear(), turbines], how="diagonal_relaxed"
    )
    lives = rows.select(stored_lives.columns)
    # A repowered turbine stands where it stood, unless its row says otherwise.
    placed = rows.with_columns(pl.col(POSITIONS).forward_fill().over("turbine"))
    latest = placed.filter(pl.col("turbine").is_last_distinct()).select(stored_turbines.columns)
    if stored_turbines.rows() == latest.rows() and stored_lives.rows() == lives.rows():
        return
    with writing(path) as db:
        for table, frame in (("raw.turbines", latest), ("raw.lives", lives)):
            db.register("listed", frame.to_arrow())
            db.execute(f"DELETE FROM {table}; INSERT INTO {table} BY NAME FROM listed")
        if _present_names(stored_lives) != _present_names(lives):
            db.execute("UPDATE meta.months SET rules = NULL, is_merged = false")
        elif _dates_and_ratings(stored_lives) != _dates_and_ratings(lives):
            db.execute("UPDATE meta.months SET rules = NULL")


def _present_names(lives: pl.DataFrame) -> dict[str, str]:
    """By former name."""
    return dict(lives.select("former_name", "turbine").drop_nulls().rows())


def _dates_and_ratings(lives: pl.DataFrame) -> set[tuple[object, ...]]:
    facts = pl.col("commissioned", "decommissioned", "rated_power_kw")
    return set(lives.select("turbine", facts).filter(pl.any_horizontal(facts.is_not_null())).rows())
