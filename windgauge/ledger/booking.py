"""One life's rows of the ledger, for one year."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from windgauge.cleaning.episodes import runs_of
from windgauge.data.arrays import Floats, Ints, Mask
from windgauge.data.categories import CATEGORIES
from windgauge.ledger.causes import FULL, LIGHT_WIND_LOAD, Causes, causes_of
from windgauge.ledger.choice import Choice
from windgauge.ledger.evidence import FarmEvidence
from windgauge.ledger.log import ENVIRONMENTAL, PARTIAL, UNLOGGED
from windgauge.ledger.notes import Note
from windgauge.ledger.potential import Modelled, Potential
from windgauge.ledger.records import FarmRecords, Year
from windgauge.ledger.shortfalls import shortfalls_of
from windgauge.ledger.sources import MIN_R2, Sources
from windgauge.ledger.spells import NO_SPELL, spell_numbers, spells_in
from windgauge.ledger.terms import (
    CAUSE_BY_KIND,
    CURTAILED_KINDS,
    Evidence,
    Kind,
    Source,
    Status,
    names_of,
)
from windgauge.ledger.tuning import Tuning
from windgauge.physics.units import KWH_PER_MWH

NEAR_FULL = 0.8
WELL_BELOW = 0.7  # of a ceiling
DECIMALS = 6  # of a kWh


@dataclass(frozen=True)
class Book:
    """Rows of features.ledger_records, features.spells and features.potentials."""

    turbine: str
    records: pl.DataFrame
    spells: pl.DataFrame
    models: list[dict[str, object]]
    notes: list[Note]


def book_of(sources: Sources, column: int, year: Year, tunings: Mapping[Source, Tuning]) -> Book:
    """A turbine that runs normally makes its potential. Only other records need a model's."""
    facts = sources.evidence
    farm = facts.farm
    life = farm.lives[column]
    neighbours = sources.neighbours(column)
    normal_kw = facts.normal_kw[:, column]
    unhindered_kw = facts.unhindered_kw(column)
    modelled = {
        source: Modelled.of(farm, inputs, normal_kw, tunings[source].params)
        for source, inputs in sources.of(column).items()
        if tunings[source].r2 >= MIN_R2
    }
    loss, loss_error = _underperformance(farm, unhindered_kw, modelled)
    if usual := Modelled.usual(farm, normal_kw):
        modelled[Source.USUAL_POWER] = usual
    sound_kw = np.where(loss > 0, np.nan, unhindered_kw)
    potentials = {
        source: potential
        for source, model in modelled.items()
        if (potential := Potential.of(farm, model, sound_kw))
    }
    choice = Choice.of(facts, column, neighbours, potentials)

    produced_kw = np.nan_to_num(farm.power_kw[:, column].astype(float))
    causes = causes_of(facts, column, choice)
    _drop_limits_that_did_not_bind(causes, facts, column, choice, produced_kw)
    if not _knows_direction(modelled):
        _drop_unseen_ice(causes, facts, column)
    _add_underperformance(causes, farm, column, loss)
    rows = farm.in_service[:, column] & _is_in(farm, year)
    kind = np.where(rows, causes.kind, Kind.NONE)
    has_wind = choice.power_kw > LIGHT_WIND_LOAD * life.rated_power_kw
    is_running = farm.is_running[:, column]
    spell = spell_numbers(kind, causes.category, is_running, farm.step_hours, has_wind)

    is_short = causes.kind == Kind.SHORTFALL
    is_modelled = (spell != NO_SPELL) & np.isfinite(choice.power_kw) & ~is_short
    is_modelled &= ~_is_under_the_ceiling(causes, spell, choice, produced_kw)
    potential_kw = np.where(is_modelled, choice.power_kw, produced_kw)
    potential_kw[is_short] = produced_kw[is_short] / (1 - loss[is_short])
    is_gain = _is_in_spell_without_loss(farm, spell, potential_kw - produced_kw)
    potential_kw[is_gain] = produced_kw[is_gain]
    source = np.where(is_modelled, choice.source, Source.OWN_POWER)
    source[(spell != NO_SPELL) & np.isnan(choice.power_kw)] = Source.UNKNOWN
    source[is_short] = Source.NEIGHBOURS if Source.NEIGHBOURS in modelled else Source.OWN_WIND

    count = spell.max() + 1
    own_kw, shared_kw = choice.errors_kw(np.where(is_modelled, spell, NO_SPELL), count)
    is_short &= rows
    own_kw += np.bincount(spell[is_short], (loss_error * potential_kw)[is_short], count)
    mwh_per_kw = farm.step_hours / KWH_PER_MWH
    errors = pl.DataFrame(
        {
            "spell": np.arange(count),
            "own_error_mwh": own_kw * mwh_per_kw,
            "shared_error_mwh": shared_kw * mwh_per_kw,
        }
    )
    records = _records(facts, column, rows, causes, source, spell, produced_kw, potential_kw)
    spells = spells_in(records, farm.step_hours).join(errors, "spell", maintain_order="left")
    starts = spells.select("spell", spell_start="start_time")
    models = [
        vars(tuning)
        | {
            "turbine": life.turbine,
            "life": life.number,
            "source": name.name.lower(),
            "params": json.dumps(tuning.params),
            "neighbours": [farm.lives[other].turbine for other in neighbours],
        }
        for name, tuning in tunings.items()
    ]
    return Book(
        life.turbine,
        records.join(starts, "spell", how="left", maintain_order="left").drop("spell"),
        spells.drop("spell"),
        models,
        [*facts.claims[column].notes, *facts.weather.notes],
    )


def _is_in(farm: FarmRecords, year: Year) -> Mask:
    is_in_year = np.zeros(len(farm.time), dtype=bool)
    is_in_year[farm.row_at(year.start) : farm.row_at(year.end)] = True
    return is_in_year


def _underperformance(
    farm: FarmRecords, power_kw: Floats, modelled: Mapping[Source, Modelled]
) -> tuple[Floats, Floats]:
    """Each record's lost share, and that share's error. The weather is too rough to judge by."""
    judges = [
        modelled[one].power_kw for one in (Source.NEIGHBOURS, Source.OWN_WIND) if one in modelled
    ]
    by_neighbours = modelled.get(Source.NEIGHBOURS)
    witnesses = list(by_neighbours.by_driver_kw.T) if by_neighbours else []
    knows_direction = _knows_direction(modelled)
    loss, error = np.zeros((2, farm.day[-1] + 1))
    for shortfall in shortfalls_of(
        farm.day, power_kw, judges, witnesses, knows_direction=knows_direction
    ):
        loss[shortfall.first_day : shortfall.stop_day] = shortfall.loss
        error[shortfall.first_day : shortfall.stop_day] = shortfall.error
    return loss[farm.day], error[farm.day]


def _knows_direction(modelled: Mapping[Source, Modelled]) -> bool:
    return Source.NEIGHBOURS in modelled and modelled[Source.NEIGHBOURS].knows_direction


def _drop_unseen_ice(causes: Causes, facts: FarmEvidence, column: int) -> None:
    """With no thermometer, anemometer or direction, ice looks like wind from another quarter."""
    is_unseen = np.isnan(facts.air_c) & np.isnan(facts.farm.wind_speed_ms[:, column])
    is_unseen &= (causes.kind == Kind.ICING) & (causes.evidence == Evidence.SURVEY)
    is_running = facts.farm.is_running[:, column]
    causes.set(is_unseen, Kind.NONE, np.where(is_running, FULL, ENVIRONMENTAL), Evidence.NONE)


def _add_underperformance(causes: Causes, farm: FarmRecords, column: int, loss: Floats) -> None:
    """A turbine that falls short at full power too looks slightly derated there, and is not."""
    is_near_full = (causes.kind == Kind.DERATE) & (causes.evidence == Evidence.SURVEY)
    is_near_full &= farm.power_kw[:, column] > NEAR_FULL * farm.rated_kw[column]
    is_free = farm.is_running[:, column] & farm.in_service[:, column] & (causes.kind == Kind.NONE)
    causes.set((loss > 0) & (is_free | is_near_full), Kind.SHORTFALL, PARTIAL, Evidence.COMPARISON)


def _drop_limits_that_did_not_bind(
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


def _is_under_the_ceiling(causes: Causes, spell: Ints, choice: Choice, produced_kw: Floats) -> Mask:
    """The curtailed records whose potential is well below the most that their spell made.

    They lost nothing, if together they fall short by no more than their error. Their gaps would
    only add the model's error to the loss.
    """
    rows = np.flatnonzero(np.isin(causes.kind, CURTAILED_KINDS) & (spell != NO_SPELL))
    count = spell.max() + 1
    ceiling_kw = np.zeros(count)
    np.maximum.at(ceiling_kw, spell[rows], produced_kw[rows])
    rows = rows[choice.power_kw[rows] < WELL_BELOW * ceiling_kw[spell[rows]]]
    group = np.full(len(spell), NO_SPELL)
    group[rows] = spell[rows]
    lost_kw = np.bincount(spell[rows], (choice.power_kw - produced_kw)[rows], count)
    is_free = np.zeros(len(spell), dtype=bool)
    is_free[rows] = (lost_kw <= np.hypot(*choice.errors_kw(group, count)))[spell[rows]]
    return is_free


def _is_in_spell_without_loss(farm: FarmRecords, spell: Ints, lost_kw: Floats) -> Mask:
    """A record's gap keeps its sign, or the model's scatter would count as loss. A spell's may not.

    Each month's part of a spell is taken alone, so that no month shows a negative loss.
    """
    _, part = np.unique(spell * (farm.month[-1] + 1) + farm.month, return_inverse=True)
    return np.asarray((np.bincount(part, lost_kw) < 0)[part])


def _records(
    facts: FarmEvidence,
    column: int,
    rows: Mask,
    causes: Causes,
    source: Ints,
    spell: Ints,
    produced_kw: Floats,
    potential_kw: Floats,
) -> pl.DataFrame:
    farm = facts.farm

    def named(numbers: Ints, names: list[str | None]) -> pl.Series:
        words = pl.Series(names, dtype=pl.Enum(sorted(set(filter(None, names)))))
        return words.gather(numbers[rows].astype(np.uint32))

    entry = pl.Series(causes.entry[rows]).replace(UNLOGGED, None)
    kinds = names_of(Kind)
    return pl.DataFrame(
        {
            "time": pl.Series(farm.time[rows]).dt.replace_time_zone("UTC"),
            "produced_kwh": (produced_kw[rows] * farm.step_hours).round(DECIMALS),
            "potential_kwh": (potential_kw[rows] * farm.step_hours).round(DECIMALS),
            "potential_source": named(source, names_of(Source)),
            "cause": named(causes.kind, [kind and CAUSE_BY_KIND[kind] for kind in kinds]),
            "category": named(causes.category, list(CATEGORIES)),
            "kind": named(causes.kind, kinds),
            "evidence": named(causes.evidence, names_of(Evidence)),
            "code": facts.entries.table["code"].gather(entry),
            "message": facts.entries.table["message"].gather(entry),
            "spell": spell[rows],
        }
    ).with_columns(turbine=pl.lit(farm.lives[column].turbine))
