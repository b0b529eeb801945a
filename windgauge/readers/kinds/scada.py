"""SCADA exports."""

from collections.abc import Iterator

from windgauge.data.columns import FLAGS, MEASURES, TURBINE_FACTS
from windgauge.data.errors import InputError, listed
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.knmi import is_knmi
from windgauge.readers.tabular.records import Records
from windgauge.readers.tabular.table import Table
from windgauge.readers.time.timeline import time_columns


class TurbineListError(InputError):
    """The file is a list of turbines, which is no fault in a folder of exports."""


class NoPowerError(InputError):
    """The file has no power. It may yet be loaded, once another file gives its turbines' power."""


class ScadaFile(DataFile):
    """Turbines' records, of which power is the one needed signal, and their status logs."""

    SECTIONS = ("scada", "turbines", "events")
    SIGNALS = (*MEASURES, *FLAGS)

    def fits(self, names: set[str]) -> bool:
        return "power_kw" in names

    def lack(self, table: Table) -> InputError:
        """The refusal that names the likeliest cause, with its cure."""
        headings = [heading for heading in table.header.headings if heading]
        names = {column.name for column in table.recognised}
        if "turbine" in names and names & {*TURBINE_FACTS} and "time" not in names:
            return TurbineListError(f"{table.label} is a turbine list. Give it as --turbines.")
        if is_knmi(table):
            return InputError(
                f"{table.label} is a KNMI file. Give init the station list as --stations."
            )
        if not headings:
            return InputError(
                f"{table.label} has no row of headings. Add one, with time and power."
            )
        if not time_columns(table):
            return InputError(
                f"{table.label} has no time column among {listed(headings)}. Name it with "
                "--column time=HEADING, or export it with timestamps."
            )
        what = "power" if "wind_speed_ms" in names else "power or wind speed"
        return NoPowerError(
            f"{table.label} has no {what} column among {listed(headings)}. Name the measured "
            "active power with --column power_kw=HEADING; in a table with a column per turbine, "
            "write {turbine} for its name. A file of other signals loads beside one that has the "
            "same turbines' power."
        )

    def joinable(self) -> Iterator[Records]:
        """Tables with no power, of turbines that have it elsewhere. A mast's table is none."""
        for table in self.tables():
            signals = {column.name for column in table.recognised} & {*self.SIGNALS, "not_normal"}
            if table.label not in self.ignored or not signals or not time_columns(table):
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


class WindFile(ScadaFile):
    """Records to predict the power of."""

    def fits(self, names: set[str]) -> bool:
        return "wind_speed_ms" in names

    def joinable(self) -> Iterator[Records]:
        return iter(())

    def lack(self, table: Table) -> InputError:
        return InputError(f"{table.label} lacks a time or a wind speed. Give a file with both.")
