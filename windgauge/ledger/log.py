"""What a turbine's log and status flag claim of each record, once the power has had its say.

Power that was made ends a logged stop. An entry that nobody closed, or that was closed weeks late,
thus covers only the standstill with which it began.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from windgauge.cleaning.episodes import runs_of
from windgauge.cleaning.exclusions import moment_text, printable
from windgauge.data.arrays import Ints, Mask
from windgauge.ledger.log_words import Says, means_whole_farm, says
from windgauge.ledger.notes import Note
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.terms import CATEGORY, NO_CATEGORY

UNLOGGED = -1
FLAGGED = -2  # by the turbine's own status, with no entry in the log
RESTART_H = 1.0  # a test run during a repair is shorter
MAX_LEAD_H = 12.0  # a turbine that runs for longer after an entry began was not stopped by it
MAX_OPEN_LEAD_H = 1.0
NOTABLE_H = 6.0  # of running under one entry, for the reader to be told
ENVIRONMENTAL = CATEGORY["out_of_environmental_specification"]
PARTIAL = CATEGORY["partial_performance"]


@dataclass(frozen=True)
class Entries:
    """The log's entries that can explain a loss or a standstill. The arrays follow `table`."""

    table: pl.DataFrame
    category: Ints
    says: Ints

    @classmethod
    def of(cls, log: pl.DataFrame, turbines: Collection[str]) -> "Entries":
        """From rows of clean.log. Of entries that overlap, the one that comes later here wins.

        That is the one with the higher priority in IEC 61400-26, and then the one that began first.
        """
        meanings = {message: int(says(message)) for message in log["message"].drop_nulls().unique()}
        others = set(log["turbine"].unique()) - set(turbines)
        log = log.with_columns(
            is_farm_wide=pl.col("turbine").is_in(list(filter(means_whole_farm, others))),
            says=pl.col("message").replace_strict(meanings, default=0, return_dtype=pl.Int8),
            priority=pl.col("category").replace_strict(
                CATEGORY, default=NO_CATEGORY, return_dtype=pl.Int8
            ),
        )
        explains = pl.col("says").is_in([Says.CALM, Says.CURTAILMENT]) | pl.col("priority").is_in(
            [PARTIAL, ENVIRONMENTAL]
        )
        table = log.filter(
            pl.col("is_stop") | (explains & pl.col("end_time").is_not_null()),
            pl.col("priority") != CATEGORY["information_unavailable"],
        )
        # A stop of no stated category counts as a forced outage.
        unstated = pl.col("is_stop") * CATEGORY["forced_outage"]
        rank = pl.when(pl.col("priority") > 0).then("priority").otherwise(unstated)
        table = table.sort(
            rank,
            "start_time",
            "end_time",
            "message",
            "code",
            descending=[False, True, False, True, True],
        )
        return cls(table, table["priority"].to_numpy(), table["says"].to_numpy())

    @property
    def is_calm(self) -> Mask:
        """It says only that the wind was too light, or gives that category and is no stop."""
        may_be_calm = np.isin(self.category, (NO_CATEGORY, ENVIRONMENTAL, 0))
        is_unworded = (self.category == ENVIRONMENTAL) & (self.says == Says.NOTHING)
        is_stop = self.table["is_stop"].to_numpy()
        return np.asarray(may_be_calm & (self.says == Says.CALM) | is_unworded & ~is_stop)

    @property
    def holds_back(self) -> Mask:
        """It may limit a turbine without stopping it, so power that was made does not end it."""
        is_worded = (self.category <= 0) & np.isin(self.says, (Says.CURTAILMENT, Says.ICE))
        return np.asarray((self.category == PARTIAL) | is_worded)


@dataclass(frozen=True)
class Claims:
    """For one life. The arrays have shape (times,), and hold a row of `Entries` or a constant."""

    stop: Ints
    limit: Ints  # what may have held it back
    notes: list[Note]


def claims_of(farm: FarmRecords, entries: Entries, column: int) -> Claims:
    """Of the entries that touch a record, those that cover most of it come first."""
    life = farm.lives[column]
    is_running = farm.is_running[:, column]
    stop = np.full(len(farm.time), UNLOGGED, dtype=np.int32)
    limit = stop.copy()
    is_logged = np.zeros(len(farm.time), dtype=bool)
    mostly_covered = []
    notes = []
    own = entries.table.with_row_index("row").filter(
        (pl.col("turbine") == life.turbine) | pl.col("is_farm_wide")
    )
    step = np.timedelta64(timedelta(hours=farm.step_hours))
    starts = (own["start_time"].to_numpy() - farm.time[0]) / step
    ends = np.nan_to_num((own["end_time"].to_numpy() - farm.time[0]) / step, nan=np.inf)
    is_calm, holds_back, is_stop = entries.is_calm, entries.holds_back, entries.table["is_stop"]
    for row, start, end in zip(own["row"], starts, ends, strict=True):
        touched = _rows(np.floor(start), np.ceil(end), len(stop))
        mostly = _rows(np.round(start), np.round(end), len(stop))
        if is_stop[row] and end < np.inf:
            is_logged[touched] = True
        if is_calm[row]:
            mostly_covered.append((row, mostly))
        elif holds_back[row] and end < np.inf:
            limit[touched] = row
        else:
            inside = _rows(np.ceil(start), np.floor(end), len(stop))
            held = _until_restart(farm, is_running, touched, inside, is_open=end == np.inf)
            stop[held] = row
            mostly_covered.append(
                (row, slice(max(held.start, mostly.start), min(held.stop, mostly.stop)))
            )
            notes += _overruled(farm, entries, row, column, touched, held)
    for row, rows in mostly_covered:
        stop[rows] = row

    # A flag that stays up while the turbine runs may mean curtailment, or nothing.
    is_flagged = farm.is_flagged[:, column] & ~is_logged
    for run in runs_of(is_flagged & is_running):
        if run.stop - run.start > farm.rows_in(RESTART_H):
            is_flagged[run] = False
            limit[run] = np.where(limit[run] == UNLOGGED, FLAGGED, limit[run])
    stop[is_flagged & (stop == UNLOGGED)] = FLAGGED
    is_judged = farm.in_service[:, column] & ~farm.is_kept[:, column]
    return Claims(np.where(is_judged, stop, UNLOGGED), np.where(is_judged, limit, UNLOGGED), notes)


def _rows(first: float, stop: float, count: int) -> slice:
    first = int(min(max(first, 0), count))
    return slice(first, int(min(max(stop, first), count)))


def _until_restart(
    farm: FarmRecords, is_running: Mask, touched: slice, inside: slice, *, is_open: bool
) -> slice:
    """The part of an entry that the power bears out. `inside` are the rows wholly within it.

    Running at its very start is passed over, since a log's clock may be ahead.
    """
    restart_rows = farm.rows_in(RESTART_H)
    if inside.stop - inside.start < restart_rows:
        return touched
    runs = [run for run in runs_of(is_running[inside]) if run.stop - run.start >= restart_rows]
    first = touched.start
    if runs and runs[0].start == 0 and is_running[touched.start]:
        lead = runs.pop(0)
        max_lead = farm.rows_in(MAX_OPEN_LEAD_H if is_open else MAX_LEAD_H)
        if lead.stop > max_lead or inside.start + lead.stop == inside.stop:
            return slice(first, first)
        first = inside.start + lead.stop
    return slice(first, inside.start + runs[0].start if runs else touched.stop)


def _overruled(
    farm: FarmRecords, entries: Entries, row: int, column: int, touched: slice, held: slice
) -> list[Note]:
    running_h = farm.is_running[held.stop : touched.stop, column].sum() * farm.step_hours
    if running_h < NOTABLE_H:
        return []
    entry = entries.table.row(row, named=True)
    if entry["end_time"] is None and held.stop == held.start:
        return []  # some logs leave every momentary entry without an end
    turbine = farm.lives[column].turbine
    name = printable(entry["message"] or entry["code"] or "a stop")
    restart = farm.moment(held.stop)
    until, cure = "with no end", "Close the entry in the log."
    if entry["end_time"]:
        until = f"until {moment_text(entry['end_time'])}"
        cure = "Correct the entry."
        if not entry["is_farm_wide"]:
            cure += " Until then, the cleaning goes on setting those records aside."
    message = (
        f"The log has {turbine} stopped by {name!r} from "
        f"{moment_text(entry['start_time'])} UTC {until}, but it made power from "
        f"{moment_text(restart)}, so the stop ends there. {cure}"
    )
    return [Note("log", turbine, entry["start_time"], entry["end_time"] or restart, message)]
