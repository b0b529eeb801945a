"""Simulated farms in the shapes that tests need."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from windgauge.cleaning.rules import CleaningRules
from windgauge.data.farm import PowerMatrix
from windgauge.data.tables import operation_of
from windgauge.warehouse import loading, months
from windgauge.warehouse.connection import reading


def power_matrix(scada):
    running = scada.with_columns(pl.when(pl.col("pitch_deg") < 80).then("power_kw"))
    wide = running.pivot("turbine", index="time", values="power_kw")
    return PowerMatrix(
        wide["time"].to_numpy(), tuple(wide.columns[1:]), wide.drop("time").to_numpy()
    )


@dataclass
class Batches:
    """A file whose records are given, so that they pass the reader by."""

    path: Path
    batches: Iterable[pl.DataFrame]

    def interpreted(self):
        return ((batch, None) for batch in self.batches)


def load(warehouse, scada, *, name="scada", modified_s=1000, rules=None):
    """Load the records as a file of that name and date, and clean what it touches."""
    file = warehouse.with_name(f"{name}.parquet")
    scada.write_parquet(file)
    os.utime(file, (modified_s, modified_s))
    loading.load_file(warehouse, Batches(file, [scada]))
    return months.build_stale_months(warehouse, rules or CleaningRules())


def table(warehouse, query="FROM clean.scada ORDER BY time, turbine"):
    with reading(warehouse) as db:
        return db.sql(query).pl()


def changed(scada, where, **values):
    """The records with these columns replaced wherever `where` holds."""
    return scada.with_columns(
        pl.when(where).then(value).otherwise(name).alias(name) for name, value in values.items()
    )


def operation(farm):
    """A simulated farm as `uplift` gets it from the warehouse."""
    running = pl.when(pl.col("pitch_deg") < 80).then("power_kw")
    return operation_of(farm.scada.with_columns(running), farm.turbines)
