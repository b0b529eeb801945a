"""One life's rows of the ledger, for one year."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats, Ints, Mask
from windgauge.data.categories import CATEGORIES
from windgauge.ledger import unfounded
from windgauge.ledger.amounts import Amounts
from windgauge.ledger.causes import LIGHT_WIND_LOAD, Causes, causes_of
from windgauge.ledger.choice import Choice
from windgauge.ledger.evidence import FarmEvidence
from windgauge.ledger.log import UNLOGGED
from windgauge.ledger.notes import Note
from windgauge.ledger.potential import Modelled, Potential
from windgauge.ledger.records import FarmRecords, Year
from windgauge.ledger.sources import MIN_R2, Sources
from windgauge.ledger.spells import spell_numbers, spells_in
from windgauge.ledger.terms import (
    CAUSE_BY_KIND,
    Evidence,
    Kind,
    Source,
    names_of,
)
from windgauge.ledger.tuning import Tuning
from windgauge.ledger.weakness import Weakness, knows_direction
from windgauge.physics.units import KWH_PER_MWH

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
    """models → potential → causes → spells → amounts."""
    facts = sources.evidence
    farm = facts.farm
    neighbours = sources.neighbours(column)
    modelled = _modelled(sources, column, tunings)
    unhindered_kw = facts.unhindered_kw(column)
    weakness = Weakness.of(farm, unhindered_kw, modelled)
    sound_kw = np.where(weakness.loss > 0, np.nan, unhindered_kw)
    potentials = {
        source: potential
        for source, model in modelled.items()
        if (potential := Potential.of(farm, model, sound_kw))
    }
    if Source.NEIGHBOURS not in potentials:
        potentials[Source.FARM_LOAD] = Potential.borrowed(sources.others_kw(column))
    choice = Choice.of(facts, column, neighbours, potentials)

    produced_kw = np.nan_to_num(farm.power_kw[:, column].astype(float))
    causes = causes_of(facts, column, choice)
    unfounded.drop_limits_that_did_not_bind(causes, facts, column, choice, produced_kw)
    unfounded.drop_flagged_calms(causes, farm, column, choice)
    if not knows_direction(modelled):
        unfounded.drop_unseen_ice(causes, facts, column)
    weakness.add_to(causes, farm, column)

    rows = farm.in_service[:, column] & _is_in(farm, year)
    spell = spell_numbers(
        np.where(rows, causes.kind, Kind.NONE),
        causes.category,
        farm.is_running[:, column],
        farm.step_hours,
        has_wind=choice.power_kw > LIGHT_WIND_LOAD * farm.rated_kw[column],
    )
    amounts = Amounts.of(farm, produced_kw, causes, spell, choice, weakness)

    records = _records(facts, column, rows, causes, spell, produced_kw, amounts)
    spells = _spells(records, amounts, farm.step_hours)
    starts = spells.select("spell", spell_start="start_time")
    return Book(
        farm.lives[column].turbine,
        records.join(starts, "spell", how="left", maintain_order="left").drop("spell"),
        spells.drop("spell"),
        _models(farm, column, neighbours, tunings),
        [
            *facts.claims[column].notes,
            *facts.clock_notes,
            *unfounded.doubted_calms(facts, column, causes, choice),
        ],
    )


def _modelled(
    sources: Sources, column: int, tunings: Mapping[Source, Tuning]
) -> dict[Source, Modelled]:
    """The sources that did well enough on held-out time, and the usual power."""
    farm = sources.evidence.farm
    normal_kw = sources.evidence.normal_kw[:, column]
    modelled = {
        source: Modelled.of(farm, inputs, normal_kw, tunings[source].params)
        for source, inputs in sources.of(column).items()
        if tunings[source].r2 >= MIN_R2
    }
    if usual := Modelled.usual(farm, normal_kw):
        modelled[Source.USUAL_POWER] = usual
    return modelled


def _spells(records: pl.DataFrame, amounts: Amounts, step_hours: float) -> pl.DataFrame:
    mwh_per_kw = step_hours / KWH_PER_MWH
    errors = pl.DataFrame(
        {
            "spell": np.arange(len(amounts.own_error_kw)),
            "own_error_mwh": amounts.own_error_kw * mwh_per_kw,
            "shared_error_mwh": amounts.shared_error_kw * mwh_per_kw,
        }
    )
    return spells_in(records, step_hours).join(errors, "spell", maintain_order="left")


def _models(
    farm: FarmRecords, column: int, neighbours: list[int], tunings: Mapping[Source, Tuning]
) -> list[dict[str, object]]:
    life = farm.lives[column]
    shared = {
        "turbine": life.turbine,
        "life": life.number,
        "neighbours": [farm.lives[other].turbine for other in neighbours],
    }
    return [
        asdict(tuning)
        | shared
        | {"source": source.name.lower(), "params": json.dumps(tuning.params)}
        for source, tuning in tunings.items()
    ]


def _is_in(farm: FarmRecords, year: Year) -> Mask:
    is_in_year = np.zeros(len(farm.time), dtype=bool)
    is_in_year[farm.row_at(year.start) : farm.row_at(year.end)] = True
    return is_in_year


def _records(
    facts: FarmEvidence,
    column: int,
    rows: Mask,
    causes: Causes,
    spell: Ints,
    produced_kw: Floats,
    amounts: Amounts,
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
            "potential_kwh": (amounts.potential_kw[rows] * farm.step_hours).round(DECIMALS),
            "potential_source": named(amounts.source, names_of(Source)),
            "cause": named(causes.kind, [kind and CAUSE_BY_KIND[kind] for kind in kinds]),
            "category": named(causes.category, list(CATEGORIES)),
            "kind": named(causes.kind, kinds),
            "evidence": named(causes.evidence, names_of(Evidence)),
            "code": facts.entries.table["code"].gather(entry),
            "message": facts.entries.table["message"].gather(entry),
            "spell": spell[rows],
        }
    ).with_columns(turbine=pl.lit(farm.lives[column].turbine))
