"""A weather station's observations: KNMI's hourly files, or any network's plain table."""

from collections.abc import Iterator

import polars as pl

from windgauge.data.columns import OBSERVATIONS
from windgauge.data.errors import InputError, listed
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.knmi import KnmiRecords, is_knmi
from windgauge.readers.tabular.records import Records
from windgauge.readers.tabular.table import Table


class ObservationFile(DataFile):
    """Stations' records, with `station` in place of `turbine`. Any one observation will do."""

    UNNAMED = "station"
    SECTIONS = ("observations",)
    SIGNALS = OBSERVATIONS

    def fits(self, names: set[str]) -> bool:
        return bool(names & {*OBSERVATIONS})

    def records_of(self, table: Table) -> Records | None:
        if is_knmi(table):
            return KnmiRecords(table, self.SIGNALS, self.spellings)
        return super().records_of(table)

    def lack(self, table: Table) -> InputError:
        return InputError(
            f"{table.label} is no hourly KNMI file, and has no time with observations among "
            f"{listed(filter(None, table.header.headings))}. Name them with --column, as in "
            "irradiance_w_m2=HEADING."
        )

    def batches(self) -> Iterator[pl.DataFrame]:
        return (batch.rename({"turbine": "station"}) for batch in super().batches())
