"""One turbine's records of one kind, joined in time."""

from datetime import timedelta

import numpy as np
import polars as pl

from windgauge.cleaning.episodes import runs_of
from windgauge.data.arrays import Ints, Mask
from windgauge.ledger.terms import CAUSE_BY_KIND, WEAK_SOURCES, Kind, Source
from windgauge.physics.units import KWH_PER_MWH

# A spell outlasts a break of this long. Ice shows only in some winds, and a mode on some days.
BREAK_H = {Kind.ICING: 24, Kind.MODE: 7 * 24, Kind.SHORTFALL: 7 * 24, Kind.GAP: 0, Kind.EXCLUDED: 0}
USUAL_BREAK_H = 1
ICED_STOP_H = 6
WINDY_SHARE = 0.2
NO_SPELL = -1


def longest_break(kind: str) -> timedelta:
    return timedelta(hours=BREAK_H.get(Kind[kind.upper()], USUAL_BREAK_H))


def spell_numbers(
    kind: Ints, category: Ints, is_running: Mask, step_hours: float, has_wind: Mask | None = None
) -> Ints:
    """A number from 0 for each spell.

    Stops of different categories are spells apart, and so is a long standstill within icing,
    unless that is known to have had no wind.
    """
    sort = np.where(kind == Kind.STOP, category, 0)
    for standstill in runs_of((kind == Kind.ICING) & ~is_running):
        is_long = (standstill.stop - standstill.start) * step_hours >= ICED_STOP_H
        sort[standstill] = is_long and (
            has_wind is None or has_wind[standstill].mean() > WINDY_SHARE
        )
    numbers = np.full(len(kind), NO_SPELL)
    count = 0
    for one in list(Kind)[1:]:
        of_kind = np.flatnonzero(kind == one)
        for its_sort in np.unique(sort[of_kind]):
            rows = of_kind[sort[of_kind] == its_sort]
            break_h = USUAL_BREAK_H if its_sort else BREAK_H.get(one, USUAL_BREAK_H)
            is_new = (np.diff(rows) - 1) * step_hours >= max(break_h, 1e-9)
            numbers[rows] = count + np.append(0, np.cumsum(is_new))
            count = numbers[rows[-1]] + 1
    return numbers


def spells_in(records: pl.DataFrame, step_hours: float) -> pl.DataFrame:
    """A row for each `spell` of these rows of the ledger, without its error.

    Its category, evidence and source are those of most of its loss, and its words the log's first.
    """
    source = pl.col("potential_source")
    is_unknown = source == Source.UNKNOWN.name.lower()
    is_weak = source.is_in([one.name.lower() for one in WEAK_SOURCES])
    lost_kwh = pl.col("potential_kwh") - pl.col("produced_kwh")
    # The small constant lets the longer part decide where nothing was lost.
    records = records.filter(pl.col("spell") != NO_SPELL).with_columns(weight=lost_kwh.abs() + 1e-6)
    spells = records.group_by("spell", maintain_order=True).agg(
        pl.first("turbine", "kind"),
        pl.col("code", "message").drop_nulls().first(),
        start_time=pl.first("time"),
        end_time=pl.last("time") + timedelta(hours=step_hours),
        hours=pl.len() * step_hours,
        lost_mwh=lost_kwh.sum() / KWH_PER_MWH,
        weak_mwh=lost_kwh.filter(is_weak).sum() / KWH_PER_MWH,
        uncounted_hours=is_unknown.sum() * step_hours,
    )
    for name in ("category", "evidence", "potential_source"):
        weights = records.group_by("spell", name, maintain_order=True).agg(pl.sum("weight"))
        heaviest = weights.sort("weight", maintain_order=True).unique("spell", keep="last")
        spells = spells.join(heaviest.drop("weight"), "spell", maintain_order="left")
    return spells.with_columns(cause=pl.col("kind").cast(pl.String).replace_strict(CAUSE_BY_KIND))
