"""SCADA exports."""

from windgauge.columns import FLAGS, MEASURES, TURBINE_FACTS
from windgauge.errors import InputError, listed
from windgauge.readers.data_file import DataFile
from windgauge.readers.knmi import is_knmi
from windgauge.readers.table import Table
from windgauge.readers.timeline import time_columns


class TurbineListError(InputError):
    """The file is a list of turbines, which is no fault in a folder of exports."""


class ScadaFile(DataFile):
    SECTIONS, SIGNALS = ("scada", "turbines", "events"), (*MEASURES, *FLAGS)

    def fits(self, found: set[str]) -> bool:
        return "power_kw" in found

    def lack(self, table: Table) -> InputError:
        headings, names = [*filter(None, table.header.headings)], {c.name for c in table.recognised}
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
        return InputError(
            f"{table.label} has no {what} column among {listed(headings)}. Name the measured "
            "active power with --column power_kw=HEADING; in a table with a column per turbine, "
            "write {turbine} for its name."
        )


class WindFile(ScadaFile):
    """Records to predict the power of."""

    def fits(self, found: set[str]) -> bool:
        return "wind_speed_ms" in found

    def lack(self, table: Table) -> InputError:
        return InputError(f"{table.label} lacks a time or a wind speed. Give a file with both.")
