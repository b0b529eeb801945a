"""Each record's cause and IEC 61400-26 category, by the evidence.

From the weakest to the strongest, each overruling those before it:

1. the words of a message, which only refine a stop that has no category;
2. the survey's state;
3. the set point;
4. the log's category;
5. the power that was made, which has already ended logged stops in `log`;
6. the analyst's word.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windgauge.cleaning.episodes import runs_of
from windgauge.data.arrays import Floats, Ints, Mask
from windgauge.ledger.choice import Choice
from windgauge.ledger.evidence import FarmEvidence
from windgauge.ledger.log import ENVIRONMENTAL, FLAGGED, PARTIAL, UNLOGGED
from windgauge.ledger.log_words import Says
from windgauge.ledger.terms import CATEGORY, NO_CATEGORY, WEAK_SOURCES, Evidence, Kind, Status

FULL = CATEGORY["full_performance"]
FORCED = CATEGORY["forced_outage"]
REQUESTED = CATEGORY["requested_shutdown"]
UNAVAILABLE = CATEGORY["information_unavailable"]
STORM_MS = 20.0  # turbines cut out by design above this
LIGHT_WIND_LOAD = 0.03  # with less potential than this, a turbine may well be waiting for wind
MIN_LIGHT_WIND_H = 2.0
NO_ICE_C = 5.0
EDGE_SHARE = 0.7  # of its potential; a record beside a stop that made less is partly of that stop
MIN_EDGE_LOAD = 0.05
KIND_BY_STATUS = {
    Status.STOPPED: Kind.STOP,
    Status.HELD_BRIEFLY: Kind.DERATE,
    Status.CAPPED: Kind.CAP,
    Status.DERATED: Kind.DERATE,
    Status.IN_MODE: Kind.MODE,
    Status.ICED: Kind.ICING,
}
# While it stands, and while it runs. Any other kind is curtailment.
CATEGORIES_BY_KIND = {Kind.STOP: (FORCED, FORCED), Kind.ICING: (ENVIRONMENTAL, PARTIAL)}


@dataclass(frozen=True)
class Causes:
    """One life's. Each array has shape (times,), and is changed in place as the evidence grows."""

    kind: Ints
    category: Ints
    evidence: Ints
    entry: Ints  # a row of the log's `Entries`, or `UNLOGGED`

    @classmethod
    def none(cls, is_standing: Mask) -> Self:
        """A turbine that stands still for no other cause waits for wind."""
        category = np.where(is_standing, ENVIRONMENTAL, FULL).astype(np.int8)
        entry = np.full(len(category), UNLOGGED, dtype=np.int32)
        return cls(np.zeros_like(category), category, np.zeros_like(category), entry)

    def set(
        self, where: Mask | Ints, kind: Ints | int, category: Ints | int, evidence: Evidence
    ) -> None:
        """An array of kinds or categories has one for every time."""
        self.kind[where] = np.broadcast_to(kind, self.kind.shape)[where]
        self.category[where] = np.broadcast_to(category, self.kind.shape)[where]
        self.evidence[where] = evidence


def causes_of(facts: FarmEvidence, column: int, choice: Choice) -> Causes:
    """All but underperformance."""
    farm = facts.farm
    potential_kw = choice.power_kw
    status = facts.status(column)
    causes = Causes.none(farm.is_standing[:, column])
    causes.set(status == Status.NO_DATA, Kind.GAP, UNAVAILABLE, Evidence.NONE)
    _by_survey(causes, facts, column)
    _in_light_wind(causes, facts, column, choice)
    ordered = np.where(facts.is_farm_ordered_off, Kind.CAP, Kind.DERATE)
    _by_log_words(causes, facts, column, ordered)
    causes.set(facts.is_set_to_zero[:, column], ordered, REQUESTED, Evidence.SET_POINT)
    _by_log_category(causes, facts, column, ordered, potential_kw)
    _with_edges(causes, facts, column, potential_kw)
    causes.set(status == Status.EXCLUDED, Kind.EXCLUDED, UNAVAILABLE, Evidence.ANALYST)
    causes.set(~farm.in_service[:, column], Kind.NONE, FULL, Evidence.NONE)
    causes.entry[np.isin(causes.kind, (Kind.NONE, Kind.EXCLUDED))] = UNLOGGED
    return causes


def _by_survey(causes: Causes, facts: FarmEvidence, column: int) -> None:
    """A stop that nothing explains counts as a forced outage, unless it began in a storm."""
    farm = facts.farm
    is_running = farm.is_running[:, column]
    for status, kind in KIND_BY_STATUS.items():
        standing, running = CATEGORIES_BY_KIND.get(kind, (REQUESTED, PARTIAL))
        category = np.where(is_running, running, standing)
        causes.set(facts.status(column) == status, kind, category, Evidence.SURVEY)
    is_unseen = facts.is_blind_outage & farm.is_standing[:, column] & ~farm.is_kept[:, column]
    causes.set(is_unseen & (causes.kind == Kind.NONE), Kind.STOP, FORCED, Evidence.NO_CALM)
    # A dead thermometer's zero is no frost.
    is_dead = farm.is_all_zeros[:, column] & np.isin(causes.kind, (Kind.STOP, Kind.ICING))
    causes.set(is_dead, Kind.STOP, FORCED, Evidence.ALL_ZEROS)
    speed_ms = facts.wind_speed_ms[:, column]
    if (speed_ms > STORM_MS).any():
        for stop in runs_of(causes.kind == Kind.STOP):
            began_in_storm = (speed_ms[max(stop.start - 1, 0) : stop.start + 1] > STORM_MS).any()
            if began_in_storm and np.mean(speed_ms[stop] > 0.75 * STORM_MS) > 0.5:
                causes.category[stop] = ENVIRONMENTAL


def _in_light_wind(causes: Causes, facts: FarmEvidence, column: int, choice: Choice) -> None:
    """The survey wants a fresh wind to prove a stop by. Hours of a light one prove it too."""
    farm = facts.farm
    is_unexplained = (causes.kind == Kind.NONE) & farm.is_standing[:, column]
    is_unexplained &= ~farm.is_kept[:, column] & ~np.isin(choice.source, WEAK_SOURCES)
    has_wind = is_unexplained & (choice.power_kw > LIGHT_WIND_LOAD * farm.rated_kw[column])
    for run in runs_of(~farm.is_running[:, column]):
        if not has_wind[run].any():
            continue
        is_stop = causes.kind[run] == Kind.STOP
        if (has_wind[run] | is_stop).sum() >= max(2, farm.rows_in(MIN_LIGHT_WIND_H)):
            rows = run.start + np.flatnonzero(has_wind[run] | is_stop)
            stop = slice(rows[0], rows[-1] + 1)
            rows = stop.start + np.flatnonzero(is_unexplained[stop])
            causes.set(rows, Kind.STOP, FORCED, Evidence.SURVEY)


def _by_log_words(causes: Causes, facts: FarmEvidence, column: int, ordered: Ints) -> None:
    """The claims that come with no category. They leave a state that the survey has named."""
    claims = facts.claims[column]
    is_running = facts.farm.is_running[:, column]
    is_open = np.isin(causes.kind, (Kind.NONE, Kind.STOP, Kind.GAP))
    is_open |= facts.status(column) == Status.HELD_BRIEFLY
    is_flagged = (claims.stop == FLAGGED) & is_open & (causes.kind != Kind.STOP)
    causes.set(is_flagged, Kind.STOP, FORCED, Evidence.STATUS_FLAG)
    may_be_limited = (claims.limit == FLAGGED) & (causes.kind == Kind.NONE)
    causes.set(may_be_limited, Kind.DERATE, PARTIAL, Evidence.STATUS_FLAG)

    entry = np.where(claims.stop >= 0, claims.stop, claims.limit)
    is_logged = entry >= 0
    if not is_logged.any():
        return
    causes.entry[is_logged] = entry[is_logged]
    entry = entry.clip(0)
    says = facts.entries.says[entry]
    is_open &= is_logged & (facts.entries.category[entry] <= FULL)
    is_stop = is_open & (claims.stop >= 0)
    is_idle = is_open & ~is_running
    is_ice = is_open & (says == Says.ICE) & ~(facts.air_c > NO_ICE_C)
    is_curtailed = is_open & (says == Says.CURTAILMENT)
    for where, kind, category in (
        (is_stop | is_idle, Kind.STOP, FORCED),
        (is_stop & (says == Says.STORM), Kind.STOP, ENVIRONMENTAL),
        (is_ice, Kind.ICING, np.where(is_running, PARTIAL, ENVIRONMENTAL)),
        (is_curtailed, ordered, np.where(is_running, PARTIAL, REQUESTED)),
    ):
        causes.set(where, kind, category, Evidence.LOG_WORDS)
    _as_calm(causes, facts, column, is_open & facts.entries.is_calm[entry])


def _by_log_category(
    causes: Causes, facts: FarmEvidence, column: int, ordered: Ints, potential_kw: Floats
) -> None:
    """Words and the wind tell apart what the standard puts under the environment."""
    is_logged = causes.entry >= 0
    if not is_logged.any():
        return
    entry = causes.entry.clip(0)
    category = np.where(is_logged, facts.entries.category[entry], NO_CATEGORY)
    says = facts.entries.says[entry]
    is_running = facts.farm.is_running[:, column]

    is_limited = (category == PARTIAL) & (causes.kind == Kind.NONE) & is_running
    limited = np.where(says == Says.ICE, Kind.ICING, Kind.DERATE)
    causes.set(is_limited, limited, PARTIAL, Evidence.LOG_CATEGORY)

    is_environmental = category == ENVIRONMENTAL
    was_iced = (causes.kind == Kind.ICING) & (says == Says.NOTHING)
    kind = np.where(category == REQUESTED, ordered, Kind.STOP)
    kind = np.where(is_environmental & ((says == Says.ICE) | was_iced), Kind.ICING, kind)
    is_light = potential_kw < LIGHT_WIND_LOAD * facts.farm.rated_kw[column]
    is_calm = facts.entries.is_calm[entry] | (is_environmental & is_light & (kind == Kind.STOP))
    causes.set((category > PARTIAL) & ~is_calm, kind, category, Evidence.LOG_CATEGORY)
    _as_calm(causes, facts, column, is_environmental & is_calm)


def _as_calm(causes: Causes, facts: FarmEvidence, column: int, where: Mask) -> None:
    """A logged calm is no downtime. It fills no gap in the records, and undoes no other state."""
    where = where & np.isin(causes.kind, (Kind.NONE, Kind.STOP))
    is_running = facts.farm.is_running[:, column]
    causes.set(where, Kind.NONE, np.where(is_running, FULL, ENVIRONMENTAL), Evidence.NONE)
    is_missing = np.isnan(facts.farm.power_kw[:, column])
    causes.set(where & is_missing, Kind.GAP, UNAVAILABLE, Evidence.NONE)


def _with_edges(causes: Causes, facts: FarmEvidence, column: int, potential_kw: Floats) -> None:
    """A stop's first and last minutes lie in records that also hold some running."""
    farm = facts.farm
    is_running = farm.is_running[:, column]
    is_short = (farm.power_kw[:, column] < EDGE_SHARE * potential_kw) & (
        potential_kw > MIN_EDGE_LOAD * farm.rated_kw[column]
    )
    status = facts.status(column)
    is_held_briefly = (status == Status.HELD_BRIEFLY) & (causes.evidence == Evidence.SURVEY)
    may_be_edge = is_running & ~farm.is_kept[:, column]
    may_be_edge &= is_held_briefly | (is_short & (causes.kind == Kind.NONE))
    is_off = farm.is_standing[:, column] & (causes.kind != Kind.NONE)
    for shift in (1, -1):
        rows = np.flatnonzero(may_be_edge)
        rows = rows[(rows - shift >= 0) & (rows - shift < len(is_off))]
        rows = rows[is_off[rows - shift]]
        for values in (causes.kind, causes.category, causes.evidence, causes.entry):
            values[rows] = values[rows - shift]
        may_be_edge[rows] = False
