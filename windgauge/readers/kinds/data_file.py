"""A user's file of measurements, in any form, as batches of canonical records."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar

import polars as pl

from windgauge.data.errors import InputError, listed
from windgauge.readers.formats.containers import refusing_damage
from windgauge.readers.headings.naming import Spellings
from windgauge.readers.headings.vocabulary import vocabulary
from windgauge.readers.interpretation import Interpretation
from windgauge.readers.kinds.events import Events
from windgauge.readers.kinds.list_values import is_turbine_list, list_refusal
from windgauge.readers.kinds.log_columns import log_columns
from windgauge.readers.options import ReadingOptions
from windgauge.readers.tabular.opening import tables_in
from windgauge.readers.tabular.records import Records
from windgauge.readers.tabular.table import Table
from windgauge.readers.tabular.weighing import weigh
from windgauge.readers.time.time_columns import time_columns


class DataFile(ABC):
    """A file of records in time. Each subclass says which tables are of its kind.

    `warnings`, `events` (its status logs) and `parts` (its tables of records) are complete once
    its batches have been read. `known` holds the turbine names of the files read before it.
    A site sets `power` to what its turbines did during a log's entries; see `stops_among`.
    """

    KIND: ClassVar[str]
    SECTIONS: ClassVar[tuple[str, ...]]  # of names.toml
    UNNAMED: ClassVar[str] = "turbine"  # whose records they are, in a frame that does not say
    SIGNALS: ClassVar[tuple[str, ...]]  # the one that matters most comes first

    def __init__(self, path: Path, options: ReadingOptions, known: Spellings | None = None) -> None:
        self.path = path
        self.options = options
        self.spellings = known or Spellings()
        self.warnings: list[str] = []
        self.events: list[pl.DataFrame] = []
        self.parts: list[Records] = []
        self.logs: list[Events] = []
        self.power: pl.DataFrame | None = None
        self.ignored: list[str] = []
        self.interpretation: Interpretation | None = None  # of the batch that came last
        self.events_interpretations: list[Interpretation] = []

    @abstractmethod
    def fits(self, names: set[str]) -> bool:
        """Whether a table with these canonical columns is of this kind."""

    @abstractmethod
    def lack(self, table: Table) -> InputError:
        """The refusal of a table that does not fit."""

    def records_of(self, table: Table) -> Records | None:
        """The table's reader, or None if it is not of this kind."""
        if self.fits(table.names_found) and time_columns(table):
            return Records(table, self.SIGNALS, self.spellings)
        return None

    def tables(self) -> Iterator[Table]:
        """Every table in the file, whatever it holds, with the columns that its values bear out."""
        for table in tables_in(self.path, self.options, vocabulary(*self.SECTIONS)):
            weigh(table)
            yield table

    def readers(self) -> Iterator[Records | Events]:
        """One for each table that can be loaded. If there is none, the first one's lack refuses."""
        refusals: list[InputError] = []
        has_reader = False
        for table in self.tables():
            if "turbines" in self.SECTIONS and is_turbine_list(table):
                refusals.append(list_refusal(table))
                self.ignored.append(table.label)
                continue
            reader = self._log_of(table, is_sure=True) or self.records_of(table)
            reader = reader or self._log_of(table, is_sure=False)
            if reader:
                has_reader = True
                yield reader
            else:
                is_blank = not any(map(any, table.sheet.head))
                refusals.append(_empty(table.label) if is_blank else self.lack(table))
                self.ignored.append(table.label)
        if self.ignored:
            for records in self.joinable():
                has_reader = True
                self.ignored.remove(records.table.label)
                yield records
        if not has_reader:
            raise refusals[0] if refusals else _empty(self.path.name)
        if self.ignored:
            self.warnings.append(
                f"Ignored, for want of the needed columns: {listed(self.ignored)}."
            )

    def _log_of(self, table: Table, *, is_sure: bool) -> Events | None:
        """A log may note the power at each entry. Only its ends and its words then give it away."""
        if "events" not in self.SECTIONS:
            return None
        if is_sure:
            power = table.first("power_kw")
            if not (power and power.by_parts and {"end", "message"} <= table.names_found):
                return None
        columns = log_columns(table)
        return Events(table, columns, self.power) if columns else None

    def joinable(self) -> Iterator[Records]:
        """Of the tables in `ignored`, those that add signals to records of other tables."""
        return iter(())

    def interpreted(self) -> Iterator[tuple[pl.DataFrame, Interpretation | None]]:
        """Each batch of records, and then each log's stops and other entries, with its reading."""
        for batch in self.batches():
            yield batch, self.interpretation
        yield from zip(self.events, self.events_interpretations, strict=True)
        yield from zip((log.others for log in self.logs), self.events_interpretations, strict=True)

    def batches(self) -> Iterator[pl.DataFrame]:
        """The records of every table, a batch at a time. Each call reads the file afresh."""
        for account in (self.warnings, self.events, self.events_interpretations, self.parts):
            account.clear()
        self.logs.clear()
        self.ignored.clear()
        with refusing_damage(self.path.name):
            for reader in self.readers():
                if isinstance(reader, Events):
                    self.events.append(reader.read())
                    self.events_interpretations.append(reader.timeline.interpretation())
                    self.logs.append(reader)
                else:
                    for batch in filter(len, reader.batches()):
                        self.interpretation = reader.interpretation()
                        yield batch
                    self.parts.append(reader)
                self.warnings += dict.fromkeys(reader.warnings)
        if not self.events and not any(part.rows for part in self.parts):
            raise _empty(self.path.name)
        changed = self.spellings.changed
        if changed:
            pairs = listed(f"{theirs} = {ours}" for theirs, ours in changed.items())
            self.warnings.append(f"{self.path.name}: these names were matched: {pairs}.")

    def read(self) -> pl.DataFrame:
        """All its records at once."""
        batches = list(self.batches())
        if not batches:
            raise InputError(f"{self.path.name} is a status log. Give a file with time and power.")
        return pl.concat(batches, how="diagonal")


def _empty(label: str) -> InputError:
    return InputError(f"{label} is empty: it holds no records. Export it again, or remove it.")
