"""The site's one time grid, and marking the months on it that have to be built again."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from windgauge.data import cadence
from windgauge.warehouse.raw_tables import ALL_ENTRIES
from windgauge.warehouse.sql_files import sql

USUAL_STEP_S = 600.0  # for a site whose records are too few to show one


@dataclass(frozen=True)
class TimeGrid:
    """Steps start at `phase_s` past each multiple of `step_s` since 1970."""

    step_s: float = USUAL_STEP_S
    phase_s: float = 0.0

    def month_at(self, moment_s: float) -> date:
        """The month of the step that holds this moment."""
        start_s = moment_s - (moment_s - self.phase_s) % self.step_s
        return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=start_s)).date().replace(day=1)

    def variables(self) -> dict[str, object]:
        """As the SQL files know it."""
        return {
            "step_s": self.step_s,
            "step_us": round(self.step_s * 1e6),
            "phase_us": round(self.phase_s * 1e6),
        }


def next_month(month: date) -> date:
    return (month.replace(day=1) + timedelta(days=32)).replace(day=1)


def stored_grid(db: Connection) -> TimeGrid | None:
    rows = db.sql("FROM meta.grid").fetchall()
    return TimeGrid(*rows[0]) if rows else None


def wanted_grid(db: Connection, step_minutes: float | None) -> TimeGrid:
    """The step that `site.toml` gives, or else the one that covers most of the site's time."""
    candidates = db.sql(sql("meta.covered_time")).fetchall()
    is_shown = bool(candidates) and candidates[0][2]
    grids = [TimeGrid(step_s, phase_s) for step_s, phase_s, _ in candidates]
    if not is_shown:
        grids = _grids_across_files(db)
    if step_minutes is None:
        return grids[0] if grids else TimeGrid()
    step_s = float(round(step_minutes * 60))
    return next((grid for grid in grids if grid.step_s == step_s), TimeGrid(step_s))


def _grids_across_files(db: Connection) -> list[TimeGrid]:
    """Where each file is too short to show a step, the files together may."""
    stamps_s = db.sql(
        "SELECT DISTINCT epoch(time) AS stamp_s FROM raw.scada "
        "WHERE turbine = (SELECT mode(turbine ORDER BY turbine) FROM raw.scada) ORDER BY 1"
    ).fetchnumpy()["stamp_s"]
    stretches = cadence.stretches(np.asarray(stamps_s))
    longest = max(stretches, key=lambda stretch: stretch.last - stretch.first)
    if longest.step_s is None:
        # A lone record keeps its own time.
        return [TimeGrid(USUAL_STEP_S, float(stamp_s) % USUAL_STEP_S) for stamp_s in stamps_s]
    return [TimeGrid(min(longest.step_s, cadence.LONGEST_STEP_S), longest.phase_s)]


def adopt_grid(db: Connection, grid: TimeGrid) -> None:
    """On a new grid every record may fall in another step, so every month is stale."""
    db.execute("DELETE FROM meta.grid")
    db.execute("INSERT INTO meta.grid VALUES (?, ?)", [grid.step_s, grid.phase_s])
    db.execute("UPDATE meta.months SET rules = NULL, is_merged = false")
    mark_stretches_stale(db, "true")


def mark_stretches_stale(db: Connection, condition: str, *values: object) -> None:
    """The months of the rows of raw.stretches that meet an SQL condition."""
    spans = db.execute(
        "SELECT DISTINCT epoch(first_time), epoch(last_time), step_s, is_steady "
        f"FROM raw.stretches WHERE {condition}",
        values,
    )
    _mark_spans_stale(db, spans.fetchall())


def mark_rows_stale(db: Connection, version: int, *, only_new: bool = False) -> None:
    """The months of a version's rows; with `only_new`, of those that its forerunner lacked."""
    rows = "first_version = $1" if only_new else "$1 BETWEEN first_version AND last_version"
    rows += " AND source_file = (SELECT source_file FROM raw.versions WHERE version = $1)"
    if only_new:
        days = db.execute(
            "SELECT min(epoch(time)), max(epoch(time)), "
            "(SELECT max(step_s) FROM raw.stretches WHERE version = $1), true "
            f"FROM raw.scada WHERE {rows} GROUP BY epoch_us(time) // 86400000000",
            [version],
        )
        _mark_spans_stale(db, days.fetchall())
    else:
        mark_stretches_stale(db, "version = ?", version)
    observed = db.execute(
        f"SELECT DISTINCT date_trunc('month', time)::DATE FROM raw.observations WHERE {rows}",
        [version],
    )
    mark_stale(db, [month for (month,) in observed.fetchall()])
    mark_logged_months_stale(db, rows, version)


def mark_logged_months_stale(db: Connection, condition: str, value: object) -> None:
    """The months that hold a stop which meets an SQL condition, or which such an entry corrects."""
    db.execute(
        "UPDATE meta.months SET rules = NULL, is_merged = false WHERE EXISTS (FROM raw.events "
        f"SEMI JOIN (FROM {ALL_ENTRIES} WHERE {condition}) USING (turbine, start_time) "
        "WHERE end_time > month AND start_time < month + INTERVAL 1 MONTH)",
        [value],
    )


def mark_stale(db: Connection, months: Iterable[date]) -> None:
    db.execute(
        "INSERT INTO meta.months (month) SELECT unnest(?::DATE[]) "
        "ON CONFLICT DO UPDATE SET rules = NULL, is_merged = false",
        [sorted(set(months))],
    )


def _mark_spans_stale(
    db: Connection, spans: Iterable[tuple[float, float, float | None, bool]]
) -> None:
    """Each span is its first and last stamp, its step, and whether that step is sure."""
    grid = stored_grid(db)
    if grid is None:
        return  # adopting the first grid marks everything
    months = set()
    for first_s, last_s, step_s, is_steady in spans:
        length_s = step_s or grid.step_s
        if not is_steady:
            length_s = min(length_s, grid.step_s)
        # A long record may snap back by a tenth of its length, which is more than one step.
        off_grid_s = (first_s - grid.phase_s) % length_s
        snapped_back_s = off_grid_s if off_grid_s <= cadence.SNAP_SHARE * length_s else 0
        month = grid.month_at(first_s - snapped_back_s)
        while month <= grid.month_at(last_s + length_s - 1e-3):
            months.add(month)
            month = next_month(month)
    mark_stale(db, months)
