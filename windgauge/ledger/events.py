"""Spells into events. Those that several turbines shared, or that New Year cut in two, are one."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import polars as pl

from windgauge.ledger.service import Life
from windgauge.ledger.spells import longest_break
from windgauge.ledger.terms import CAUSE_BY_KIND

COINCIDING_KINDS = ("stop", "gap", "excluded")  # a grid's outage, a logger's, an analyst's word
# Two turbines' spells coincide if they share most of their time, and begin or end together. Each
# turbine shows an event only once it has the wind to, and each is restarted in its turn.
MIN_SHARED = 0.6  # of the time that either covers
TOGETHER_S = 3 * 3600
WEAK_SHARE = 0.25  # of an event's loss or time, for the event to rest on a weak source
START, END = pl.col("start_time"), pl.col("end_time")


def with_event_ids(spells: pl.DataFrame) -> pl.DataFrame:
    """Rows of features.spells, each with its `event_id`: the kind, first turbine and start."""
    sort = pl.when(pl.col("kind").is_in(["stop", "icing"])).then("category").otherwise(pl.lit(""))
    alike = pl.concat_str("turbine", "kind", sort, separator="/")
    spells = spells.sort(alike, "start_time")
    breaks = {kind: longest_break(kind) for kind in CAUSE_BY_KIND}
    continues = (
        (alike == alike.shift())
        & (START.dt.year() > START.shift().dt.year())
        & (START - END.shift() <= pl.col("kind").replace_strict(breaks, return_dtype=pl.Duration))
    )
    spells = spells.with_columns(whole=(~continues.fill_null(False)).cum_sum())
    wholes = (
        spells.group_by("whole")
        .agg(pl.first("turbine", "kind", "category", "message", "start_time"), pl.last("end_time"))
        .sort("kind", "start_time", "turbine")
    )
    name = pl.format("{}-{}-{}", "kind", "turbine", START.dt.strftime("%Y%m%dT%H%M"))
    ids = wholes.select("whole", event_id=name.gather(pl.Series(_leaders(wholes))))
    return spells.drop("event_id").join(ids, "whole").drop("whole")


class _Spell(NamedTuple):
    kind: str
    category: str
    message: str | None
    start_s: int
    end_s: int

    def coincides_with(self, later: "_Spell") -> bool:
        is_alike = (self.kind, self.category) == (later.kind, later.category)
        is_worded_apart = self.message and later.message and self.message != later.message
        shared_s = min(self.end_s, later.end_s) - later.start_s
        either_s = max(self.end_s, later.end_s) - self.start_s
        apart_s = min(later.start_s - self.start_s, abs(later.end_s - self.end_s))
        is_together = shared_s >= MIN_SHARED * either_s and apart_s <= TOGETHER_S
        return is_alike and is_together and not is_worded_apart


def _leaders(table: pl.DataFrame) -> list[int]:
    """For each spell, sorted by kind and start, the row of the first spell of its event."""
    columns = "kind", "category", "message", START.dt.epoch("s"), END.dt.epoch("s")
    spells = [_Spell(*row) for row in table.select(*columns).iter_rows()]
    leaders = list(range(len(spells)))
    lasting: list[int] = []
    cap_until_s = None
    for row, spell in enumerate(spells):
        if spell.kind == "cap":  # it passes from turbine to turbine, for as long as any is held
            if cap_until_s is not None and spell.start_s < cap_until_s:
                leaders[row] = leaders[row - 1]
            cap_until_s = max(cap_until_s or spell.end_s, spell.end_s)
        elif spell.kind in COINCIDING_KINDS:
            lasting = [
                first
                for first in lasting
                if spells[first].kind == spell.kind and spells[first].end_s > spell.start_s
            ]
            alike = (first for first in lasting if spells[first].coincides_with(spell))
            leaders[row] = next(alike, row)
            if leaders[row] == row:
                lasting.append(row)
    return leaders


def summed(spells: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """The spells that share these keys, as one. Its words are those of its costliest spell.

    Turbines' own errors add in squares, and the errors that they share add outright.
    """
    is_weak = (pl.sum("weak_mwh").abs() > WEAK_SHARE * pl.sum("lost_mwh")) | (
        pl.sum("uncounted_hours") > WEAK_SHARE * pl.sum("hours")
    )
    own_mwh = pl.col("own_error_mwh").pow(2).sum().sqrt()
    return (
        spells.sort("lost_mwh", "hours", "turbine", "start_time", descending=True)
        .group_by(keys)
        .agg(
            pl.first("kind", "cause", "category", "evidence", "potential_source"),
            pl.col("code", "message").drop_nulls().first(),
            pl.min("start_time"),
            pl.max("end_time"),
            pl.sum("hours", "lost_mwh", "uncounted_hours").round(9),
            turbines=pl.col("turbine").unique().sort(),
            error_mwh=(own_mwh.pow(2) + pl.sum("shared_error_mwh").pow(2)).sqrt().round(9),
            is_weak=is_weak,
        )
        .sort("start_time", *keys)
    )


def events_of(spells: pl.DataFrame, lives: Sequence[Life]) -> pl.DataFrame:
    """The rows of features.events, from spells that have their `event_id`."""
    site_end = max(life.end for life in lives)
    in_service = [life.turbine for life in lives if life.end == site_end]
    is_gap = pl.col("kind") == "gap"
    # A stop lasts, as far as anyone knows, if nothing has been heard since.
    heard_until = START.filter(is_gap & (site_end == END)).min().over("turbine").fill_null(site_end)
    patience = {kind: longest_break(kind) for kind in ("icing", "mode", "shortfall")}
    waited = pl.col("kind").replace_strict(patience, default=timedelta(0), return_dtype=pl.Duration)
    lasting = spells.filter(END + waited >= heard_until, pl.col("turbine").is_in(in_service))
    return summed(spells, "event_id").with_columns(
        is_ongoing=pl.col("event_id").is_in(lasting["event_id"].implode())
    )
