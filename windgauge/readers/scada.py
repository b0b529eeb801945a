"""A user's data file, in any form, as batches of canonical records."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from windgauge.columns import FLAGS, MEASURES, TURBINE_FACTS
from windgauge.errors import InputError, listed
from windgauge.readers.containers import refusing_damage
from windgauge.readers.events import Events, event_columns
from windgauge.readers.naming import Spellings
from windgauge.readers.options import ReadingOptions
from windgauge.readers.records import Records
from windgauge.readers.table import Table, tables_in
from windgauge.readers.timeline import time_columns
from windgauge.readers.vocabulary import vocabulary

SIGNALS = (*MEASURES, *FLAGS)


class TurbineListError(InputError):
    """The file is a list of turbines, which is no fault in a folder of exports."""


class ScadaFile:
    """`warnings`, `events` and `parts` are complete once its batches have been read."""

    def __init__(
        self,
        path: Path,
        options: ReadingOptions,
        known: Spellings | None = None,
        *,
        needs: str = "power_kw",
    ) -> None:
        self._needs = needs
        self.path, self.options, self._spellings = path, options, known or Spellings()
        self.warnings: list[str] = []
        self.events: list[pl.DataFrame] = []
        self.parts: list[Records] = []
        self.ignored: list[str] = []

    def tables(self) -> Iterator[Table]:
        return tables_in(self.path, self.options, vocabulary("scada", "turbines", "events"))

    def readers(self) -> Iterator[Records | Events]:
        """One for each table that can be loaded. If there is none, the first one's lack refuses."""
        lacks, found = [], False
        for table in self.tables():
            if any(c.name == self._needs for c in table.recognised) and time_columns(table):
                found = True
                yield Records(table, SIGNALS, self._spellings)
            elif event_columns(table):
                found = True
                yield Events(table)
            else:
                lacks.append(_lack(table, self._needs))
                self.ignored.append(table.label)
        if not found:
            raise lacks[0] if lacks else _empty(self.path.name)
        if self.ignored:
            self.warnings.append(f"Ignored, for want of time and power: {listed(self.ignored)}.")

    def batches(self) -> Iterator[pl.DataFrame]:
        with refusing_damage(self.path.name):
            for reader in self.readers():
                if isinstance(reader, Events):
                    self.events.append(reader.read())
                else:
                    yield from filter(len, reader.batches())
                    self.parts.append(reader)
                self.warnings += reader.warnings
        if not self.events and not any(part.rows for part in self.parts):
            raise _empty(self.path.name)
        if changed := self._spellings.changed:
            pairs = listed(f"{theirs} = {ours}" for theirs, ours in changed.items())
            self.warnings.append(f"{self.path.name}: these names were matched: {pairs}.")

    def read(self) -> pl.DataFrame:
        """All its records at once."""
        if not (batches := list(self.batches())):
            raise InputError(f"{self.path.name} is a status log. Give a file with time and power.")
        return pl.concat(batches, how="diagonal")


def _empty(label: str) -> InputError:
    return InputError(f"{label} is empty: it holds no records. Export it again, or remove it.")


def _lack(table: Table, needs: str) -> InputError:
    headings, names = [*filter(None, table.header.headings)], {c.name for c in table.recognised}
    if "turbine" in names and names & {*TURBINE_FACTS} and "time" not in names:
        return TurbineListError(f"{table.label} is a turbine list. Give it as --turbines.")
    if not any(map(any, table.sheet.head)):
        return _empty(table.label)
    if not headings:
        return InputError(f"{table.label} has no row of headings. Add one, with time and power.")
    if not time_columns(table):
        return InputError(
            f"{table.label} has no time column among {listed(headings)}. Name it with --column "
            "time=HEADING, or export it with timestamps."
        )
    if needs != "power_kw":
        return InputError(
            f"{table.label} has no {needs} among {listed(headings)}. Give a file that has."
        )
    what = "power" if "wind_speed_ms" in names else "power or wind speed"
    return InputError(
        f"{table.label} has no {what} column among {listed(headings)}. Name the measured active "
        "power with --column power_kw=HEADING; in a table with a column per turbine, write "
        "{turbine} for its name."
    )
