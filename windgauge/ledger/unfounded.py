"""Causes that were claimed, and that the potential does not bear out."""

import numpy as np

from windgauge.cleaning.episodes import runs_of
from windgauge.cleaning.exclusions import moment_text
from windgauge.data.answer import amount
from windgauge.data.arrays import Floats
from windgauge.ledger.causes import FULL, LIGHT_WIND_LOAD, UNAVAILABLE, Causes
from windgauge.ledger.choice import Choice
from windgauge.ledger.evidence import FarmEvidence
from windgauge.ledger.log import ENVIRONMENTAL, UNLOGGED
from windgauge.ledger.notes import Note
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.spells import NO_SPELL
from windgauge.ledger.terms import (
    CURTAILED_KINDS,
    WEAK_SOURCES,
    Evidence,
    Kind,
    Status,
)
from windgauge.physics.units import KWH_PER_MWH

CALM_SHARE = 0.5  # of a flagged standstill
FRESH_WIND_LOAD = 0.15
MIN_DOUBTED_H = 6


def drop_unseen_ice(causes: Causes, facts: FarmEvidence, column: int) -> None:
    """With no thermometer, anemometer or direction, ice looks like wind from another quarter."""
    is_unseen = np.isnan(facts.air_c) & np.isnan(facts.farm.wind_speed_ms[:, column])
    is_unseen &= (causes.kind == Kind.ICING) & (causes.evidence == Evidence.SURVEY)
    is_running = facts.farm.is_running[:, column]
    causes.set(is_unseen, Kind.NONE, np.where(is_running, FULL, ENVIRONMENTAL), Evidence.NONE)


def drop_limits_that_did_not_bind(
    causes: Causes, facts: FarmEvidence, column: int, choice: Choice, produced_kw: Floats
) -> None:
    """Where only a log or a flag says that a running turbine was held back, its power must too."""
    claims = facts.claims[column]
    is_claimed = (claims.limit != UNLOGGED) & (claims.stop == UNLOGGED)
    is_claimed &= np.isin(facts.status(column), (Status.NORMAL, Status.OUTLIER))
    is_claimed &= np.isin(causes.kind, (*CURTAILED_KINDS, Kind.ICING))
    runs = runs_of(is_claimed)
    if not runs:
        return
    group = np.full(len(is_claimed), NO_SPELL)
    for number, run in enumerate(runs):
        group[run] = number
    errors_kw = np.hypot(*choice.errors_kw(group, len(runs)))
    is_unfounded = np.zeros(len(is_claimed), dtype=bool)
    for run, error_kw in zip(runs, errors_kw, strict=True):
        # A sum that is NaN has no source, and so nothing to deny the log with.
        is_unfounded[run] = (choice.power_kw[run] - produced_kw[run]).sum() <= error_kw
    is_unfounded &= facts.farm.is_running[:, column]
    causes.set(is_unfounded, Kind.NONE, FULL, Evidence.NONE)
    causes.entry[is_unfounded] = UNLOGGED


def drop_flagged_calms(causes: Causes, farm: FarmRecords, column: int, choice: Choice) -> None:
    """Some turbines lower their status flag whenever they wait for wind, which is no stop."""
    is_light = choice.power_kw <= LIGHT_WIND_LOAD * farm.rated_kw[column]
    is_flagged = (causes.kind == Kind.STOP) & (causes.evidence == Evidence.STATUS_FLAG)
    is_calm = np.zeros(len(is_light), dtype=bool)
    for stop in runs_of(causes.kind == Kind.STOP) if is_flagged.any() else []:
        is_calm[stop] = is_flagged[stop].all() and is_light[stop].mean() >= CALM_SHARE
    is_running = farm.is_running[:, column]
    causes.set(is_calm, Kind.NONE, np.where(is_running, FULL, ENVIRONMENTAL), Evidence.NONE)
    causes.set(is_calm & np.isnan(farm.power_kw[:, column]), Kind.GAP, UNAVAILABLE, Evidence.NONE)


def doubted_calms(facts: FarmEvidence, column: int, causes: Causes, choice: Choice) -> list[Note]:
    """Logged calms in a fresh wind. The log outranks the survey, so the reader is only told."""
    farm = facts.farm
    is_logged_calm = np.append(facts.entries.is_calm, [False, False])[facts.claims[column].stop]
    is_idle = is_logged_calm & (causes.kind == Kind.NONE) & farm.is_standing[:, column]
    is_windy = choice.power_kw > FRESH_WIND_LOAD * farm.rated_kw[column]
    is_windy &= ~np.isin(choice.source, WEAK_SOURCES)
    turbine = farm.lives[column].turbine
    notes = []
    for run in runs_of(is_idle):
        if is_windy[run].sum() * farm.step_hours >= MIN_DOUBTED_H:
            start, end = farm.moment(run.start), farm.moment(run.stop)
            mwh = float(np.nansum(choice.power_kw[run])) * farm.step_hours / KWH_PER_MWH
            message = (
                f"The log has {turbine} waiting for wind from {moment_text(start)} until "
                f"{moment_text(end)} UTC, so no loss is booked. But the wind was enough for about "
                f"{amount(mwh)} MWh. If that was a fault, correct the entry."
            )
            notes.append(Note("log", turbine, start, end, message))
    return notes
