"""SCADA exports."""

from collections.abc import Iterator
from typing import ClassVar

import polars as pl

from windgauge.data.columns import FLAGS, MEASURES, TURBINE_FACTS
from windgauge.data.errors import InputError, listed
from windgauge.readers.cures import Refusal, Setting
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.knmi import is_knmi
from windgauge.readers.kinds.list_values import is_turbine_list, list_refusal
from windgauge.readers.tabular import suggestions
from windgauge.readers.tabular.records import Records
from windgauge.readers.tabular.table import Table
from windgauge.readers.time.time_columns import time_columns


class NoPowerError(Refusal):
    """The file has no power. It may yet be loaded, once another file gives its turbines' power."""


class ScadaFile(DataFile):
    """Turbines' records, of which power is the one needed signal, and their status logs."""

    KIND = "scada"
    SECTIONS: ClassVar[tuple[str, ...]] = ("scada", "turbines", "events")
    SIGNALS: ClassVar[tuple[str, ...]] = (*MEASURES, *FLAGS)

    def fits(self, names: set[str]) -> bool:
        return "power_kw" in names

    def lack(self, table: Table) -> InputError:
        """The refusal that names the likeliest cause, with its cure."""
        headings = [heading for heading in table.header.headings if heading]
        names = table.names_found
        if "turbine" in names and names & {*TURBINE_FACTS} and "time" not in names:
            return list_refusal(table)
        if is_knmi(table):
            cure = table.cures.place_for("stations")
            return InputError(f"{table.label} is a KNMI file. {cure}")
        if not headings:
            return InputError(
                f"{table.label} has no row of headings. Add one, with time and power."
            )
        if not time_columns(table):
            return suggestions.no_time(table)
        what = "power" if "wind_speed_ms" in names else "power or wind speed"
        refusal = table.cures.ask(
            f"{table.label} has no {what} column among {listed(headings)}.",
            "To name the measured active power, give "
            f"{table.cures.give(Setting('column', 'power_kw=HEADING'))}; in a table with a column "
            "per turbine, write {turbine} for its name. A file of other signals loads beside one "
            "that has the same turbines' power.",
            suggestions.for_power(table),
        )
        return NoPowerError(str(refusal), refusal.question)

    def joinable(self) -> Iterator[Records]:
        """Tables with no power, of turbines that have it elsewhere. A mast's table is none."""
        for table in self.tables():
            signals = table.names_found & {*self.SIGNALS, "not_normal"}
            if table.label not in self.ignored or not signals or not time_columns(table):
                continue
            if is_turbine_list(table):
                continue
            try:
                records = Records(table, self.SIGNALS, self.spellings)
            except InputError:
                if self.spellings.is_empty:
                    continue  # its want of power is then the first thing to say
                raise
            if records.signals and any(map(self.spellings.knows, records.first_names)):
                joined = listed(dict.fromkeys(column.name for column in records.signals))
                self.warnings.append(
                    f"{table.label}: it has no power, so its {joined} joined the records of "
                    "other tables by turbine and time."
                )
                yield records


class LogFile(ScadaFile):
    """A status log alone."""

    KIND = "log"

    def fits(self, names: set[str]) -> bool:
        return False

    def joinable(self) -> Iterator[Records]:
        return iter(())

    def lack(self, table: Table) -> InputError:
        if not time_columns(table):
            return suggestions.no_time(table)
        return table.cures.ask(
            f"{table.label} has no end, message or state among "
            f"{listed(filter(None, table.header.headings))}.",
            f"Give {table.cures.give(Setting('column', 'message=HEADING'))}, and the same for end.",
        )

    def read(self) -> pl.DataFrame:
        """Its stops. `stop_reason` says that they all are, should the frame be read again."""
        list(self.batches())
        return pl.concat(self.events).rename({"message": "stop_reason"})


class WindFile(ScadaFile):
    """Records to predict the power of."""

    def fits(self, names: set[str]) -> bool:
        return "wind_speed_ms" in names

    def joinable(self) -> Iterator[Records]:
        return iter(())

    def lack(self, table: Table) -> InputError:
        return suggestions.no_wind(table)
