"""A table of measurements in time, as batches of canonical records."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import polars as pl

from windgauge.data.columns import FLAGS
from windgauge.data.errors import InputError, listed
from windgauge.readers.headings.mapping import Column
from windgauge.readers.headings.naming import Spellings, name_from
from windgauge.readers.interpretation import AppliedUnit, Interpretation
from windgauge.readers.tabular import selection
from windgauge.readers.tabular.table import Table
from windgauge.readers.tabular.tally import Tally
from windgauge.readers.time import clock
from windgauge.readers.time.timeline import Timeline, time_columns
from windgauge.readers.values import numbers, plausibility, set_points, units

SURVEY_ROWS = 200_000  # at most, for settling units and for checking magnitudes
FEWEST_SURVEY_ROWS = 1000  # further chunks are read until there are this many
# A meter's reading rises often, and falls only at a rare reset.
METER_RISES = 30
METER_RISES_PER_FALL = 50
# More conflicting times than both of these cannot come from a clock change.
CONFLICTING_SHARE = 0.3
CONFLICTS_PER_TURBINE = 12
SENTINEL_CAUSE = "stand for no value"
BAD_QUALITY_CAUSE = "are flagged as bad"
EMPTY_CELL_CHARACTERS = " 0.,-NnAa"  # spell zero, a dash, NA and NaN


class Records:
    """One table of measurements, read as canonical records.

    Creating it surveys the first rows, to settle columns, units and step. `batches` then reads
    them all, after which `warnings` and `rows` are complete. `wanted` lists the canonical
    signals to keep, the essential one first.
    """

    def __init__(self, table: Table, wanted: tuple[str, ...], spellings: Spellings) -> None:
        self.table = table
        self._wanted = wanted
        self._spellings = spellings
        self.timeline = Timeline(table, time_columns(table))
        self.signals, self.warnings = selection.signal_columns(table, wanted)
        # A wide table names its turbines in its headings, and a long one in a column.
        in_headings = [column.turbine for column in self.signals if column.turbine]
        self.turbines = list(dict.fromkeys(in_headings))
        self.turbine_column: Column | None = None
        if not self.turbines:
            time_index = self.timeline.indices[-1]
            self.turbine_column = selection.turbine_column(table, time_index=time_index)
            if not self.turbine_column:
                self.warnings += selection.unused_turbine_warnings(table)
        self.quality = selection.quality_columns(table, self.signals)
        table.settle_decimals([column for column in self.signals if not _is_flag(column)])
        self.stamps = table.options.stamps or self._stated_stamps()
        self.step: timedelta | None = None
        self.rows = 0
        self.first_names: list[str] = []  # the turbines in the table's first part
        self.open_units: set[str] = set()  # the signals whose unit is left to the cleaning
        self._good_lines = 0
        self._sole_turbine = table.preamble.turbine
        self._value_counts: dict[int, int] = {}
        self._untold_units: dict[int, str] = {}
        self._blanked = {SENTINEL_CAUSE: Tally(), BAD_QUALITY_CAUSE: Tally()}
        self._survey()

    def _stated_stamps(self) -> str:
        """Which end of its interval a time marks, by the file's own word."""
        is_end = self.table.preamble.stamps_end or self.timeline.columns[0].name == "end"
        return "end" if is_end else "start"

    def _survey(self) -> None:
        """Settle the units, the step and the turbine from the table's first part."""
        table = self.table
        chunks = []
        for cells in table.cells(self._indices):
            chunks.append(cells)
            if sum(map(len, chunks)) >= FEWEST_SURVEY_ROWS:
                break
        if not chunks:
            return
        cells = pl.concat(chunks).head(SURVEY_ROWS)
        times = self.timeline.read(cells)["time"]
        if not self._sole_turbine:
            years = times.dt.year().drop_nulls().unique()
            self._sole_turbine = name_from(table.sheet.origin.names, years)
        self._leave_out_relative_set_points(cells)
        self.signals = [self._with_unit(column, cells) for column in self.signals]

        names = table.names(cells, self.turbine_column) if self.turbine_column else pl.lit("")
        keys = times.to_frame().with_columns(turbine=names).drop_nulls()
        names_in_rows = []
        if self.turbine_column:
            names_in_rows = keys["turbine"].unique(maintain_order=True).to_list()
        self.first_names = self.turbines or names_in_rows or [self._sole_turbine]
        self.step = clock.usual_step(keys)
        # Negative in a file that lists its newest records first.
        self._median_gap = keys.select(pl.col("time").diff().over("turbine").median()).item()
        table.unread.clear()  # these cells will be counted again, when the batches are read
        is_energy = any(column.unit and column.unit.per_interval for column in self.signals)
        if not self.step and len(keys) and (is_energy or self.stamps == "end"):
            raise InputError(
                f"{table.label} has one time only, so its interval's length is unknown. Export a "
                "longer period."
            )

    def _leave_out_relative_set_points(self, cells: pl.DataFrame) -> None:
        """Drop each set point that has no unit of power, and whose size is not that of kW."""
        table = self.table
        doubts = {}
        for column in self.signals:
            if column.name != set_points.SET_POINT or column.name in table.options.units:
                continue
            values = table.numbers(cells, column).drop_nulls()
            if column.unit or units.unit_of(column.name, table.written_unit(column) or ""):
                continue
            doubt = set_points.why_not_kw(values)
            if doubt:
                doubts[column] = doubt
        if not doubts:
            return
        self.signals = [column for column in self.signals if column not in doubts]
        with_signals = {column.turbine for column in self.signals}
        self.turbines = [turbine for turbine in self.turbines if turbine in with_signals]
        headings = listed((repr(column.heading) for column in doubts), most=2)
        self._warn(
            f"the set point in {headings} was left out: it has no unit of power, and "
            f"{next(iter(doubts.values()))}. If it is a turbine's in W, kW or MW, give "
            f"--unit {set_points.SET_POINT}=UNIT; else export it in kW."
        )

    def _with_unit(self, column: Column, cells: pl.DataFrame) -> Column:
        """The column with its unit: as told, as written, by its magnitude, or else canonical."""
        if _is_flag(column):
            return column
        values = self.table.numbers(cells, column).drop_nulls()
        self._untold_units[column.index] = self._untold_unit(column, values)
        told = self.table.options.units.get(column.name) or self.table.written_unit(column)
        unit = (units.unit_of(column.name, told) if told else None) or column.unit
        if column.unit and unit and unit != column.unit:
            self._warn(f"{column.heading!r} says {column.unit.name}; read in {unit.name}, as told.")
        if not unit:
            unit = plausibility.unmistakable_unit(column.name, values)
            if unit:
                self._warn(
                    f"{column.heading!r} states no unit. By its size it was read as {unit.name}."
                )
        if unit and unit.per_interval and self._is_meter_reading(cells, values):
            raise InputError(
                f"{self.table.label}: {column.heading!r} only ever rises, like a meter's reading. "
                "Export power, or the energy of each interval."
            )
        if not unit and self._is_left_to_cleaning(column.name, values):
            self.open_units.add(column.name)
        canonical_unit = units.unit_of(column.name, units.canonical_name(column.name))
        return replace(column, unit=unit or canonical_unit)

    def _is_left_to_cleaning(self, name: str, values: pl.Series) -> bool:
        """Cleaning converts a turbine's temperatures from °F, but no mast's or station's."""
        is_turbines_temperature = name == "temperature_c" and "power_kw" in self._wanted
        return is_turbines_temperature and plausibility.may_be_fahrenheit(values)

    def _untold_unit(self, column: Column, values: pl.Series) -> str:
        """The unit that the column has where no setting names one."""
        written = units.unit_of(column.name, self.table.written_unit(column) or "")
        unit = written or column.unit or plausibility.unmistakable_unit(column.name, values)
        return unit.name if unit else units.canonical_name(column.name)

    def interpretation(self) -> Interpretation:
        """What the settings decided about this table."""
        applied = [
            AppliedUnit(
                signal=column.name,
                turbine=column.turbine and self._spellings.of(column.turbine),
                applied=column.unit.name,
                untold=self._untold_units[column.index],
            )
            for column in self.signals
            if column.unit
        ]
        alike = dict.fromkeys(unit.model_copy(update={"turbine": None}) for unit in applied)
        is_one_unit_each = len(alike) == len({unit.signal for unit in applied})
        return self.timeline.interpretation().model_copy(
            update={
                "stamps": self.stamps,
                "stated_stamps": self._stated_stamps(),
                "step_s": self.step and self.step.total_seconds(),
                "units": tuple(alike if is_one_unit_each else applied),
            }
        )

    def _is_meter_reading(self, cells: pl.DataFrame, values: pl.Series) -> bool:
        """Whether an energy is a running total, and not each interval's own."""
        changes = values.diff()
        if self.turbine_column and len(values) == len(cells):
            by_turbine = pl.DataFrame({"name": cells[self.turbine_column.key], "value": values})
            changes = by_turbine.select(pl.col("value").diff().over("name")).to_series()
        rises = int((changes.drop_nulls() > 0).sum())
        falls = int((changes.drop_nulls() < 0).sum())
        return rises > max(METER_RISES, METER_RISES_PER_FALL * falls)

    @property
    def columns(self) -> list[Column]:
        """Every column that is used: the times, the turbine and the signals."""
        return [*self.timeline.columns, *filter(None, [self.turbine_column]), *self.signals]

    @property
    def _indices(self) -> list[int]:
        return [*(column.index for column in self.columns), *self.quality.values()]

    def batches(self) -> Iterator[pl.DataFrame]:
        """Records with `time` (UTC, the interval's start), `turbine` and canonical signals.

        Those of the hour that the clocks repeat come last, since only their order places them.
        """
        repeated_hours: list[pl.DataFrame] = []
        checked: list[pl.DataFrame] = []
        is_repeated_hour = pl.col("time") != pl.col("later")
        for cells in self.table.cells(self._indices, counted=True):
            rows = self._placed(cells)
            batch = self._as_rates(self._records(rows))
            if sum(map(len, checked)) < SURVEY_ROWS:
                checked.append(batch.head(SURVEY_ROWS))
            repeated = batch.filter(is_repeated_hour)
            if len(repeated):
                repeated_hours.append(repeated)
                batch = batch.filter(~is_repeated_hour)
            yield self._finished(batch)
        if repeated_hours:
            newest_first = bool(self._median_gap and self._median_gap < timedelta(0))
            repeated = pl.concat(repeated_hours)
            batch, unsure = clock.settle_repeated_hour(repeated, newest_first=newest_first)
            if unsure:
                self._warn(
                    f"the hour that the clock repeats is there only once, in {unsure} records. "
                    "It was read as summer time."
                )
            yield self._finished(batch)
        self._conclude(checked)

    def _placed(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The rows that have a time and a turbine. The others are accounted for."""
        table = self.table
        times = self.timeline.read(cells)
        rows = cells.with_columns(times["time"], times["later"])
        is_bad = rows["time"].is_null()
        if self.turbine_column:
            rows = rows.with_columns(turbine=table.names(cells, self.turbine_column))
            names = rows["turbine"].drop_nulls().unique()
            totals = [name for name in names if name.lower() in table.words.words["totals"]]
            is_bad |= rows["turbine"].is_null() | rows["turbine"].is_in(totals)
        bad_rows = cells.filter(is_bad)
        stamps = times.filter(is_bad).select("cell", "clock", "time")
        for (line, row), (cell, wall_clock, time) in zip(
            table.rows_of(bad_rows), stamps.iter_rows(), strict=True
        ):
            if wall_clock and not time:
                self._skipped_hour(line, cell, row)
            elif time and self.turbine_column and row[self.turbine_column.index]:
                table.skipped.add([line])
            elif time or not table.is_aside(line, row):
                table.break_rows(
                    "no turbine" if time else "no readable time", [line], repr(cell or "")
                )
        self._good_lines += len(rows) - len(bad_rows)
        return rows.filter(~is_bad) if len(bad_rows) else rows

    def _skipped_hour(self, line: int, cell: object, row: dict[int, str]) -> None:
        """Skip an empty row in the hour that the clocks skip. One with values belies the zone."""
        if any(row[column.index].strip(EMPTY_CELL_CHARACTERS) for column in self.signals):
            raise InputError(
                f"{self.table.label}, line {line}: there was no {cell} in {self.timeline.zone}, "
                "whose clocks went forward. If the logger keeps one time all year, give that as "
                "--timezone, such as UTC+1."
            )
        self.table.skipped.add([line])

    def _records(self, rows: pl.DataFrame) -> pl.DataFrame:
        """One record per turbine and row. In a wide table, columns of no turbine go to each."""
        values = {column: self._values_of(rows, column) for column in self.signals}
        shared = [series for column, series in values.items() if not column.turbine]
        records = rows.select("time", "later").with_columns(shared)
        if self.turbine_column:
            names = rows["turbine"]
            usual = {name: self._spellings.of(name) for name in names.unique(maintain_order=True)}
            respelled = {name: spelling for name, spelling in usual.items() if name != spelling}
            return records.with_columns(names.replace(respelled))
        parts = []
        for turbine in self.turbines or [self._sole_turbine or ""]:
            signals = [series for column, series in values.items() if column.turbine == turbine]
            spelling = self._spellings.of(turbine)
            parts.append(records.with_columns(*signals, turbine=pl.lit(spelling)))
        return pl.concat(parts, how="diagonal")

    def _values_of(self, rows: pl.DataFrame, column: Column) -> pl.Series:
        """One signal in its canonical unit, with sentinels and badly flagged values as null."""
        values = self.table.numbers(rows, column, as_flag=_is_flag(column))
        self._value_counts[column.index] = self._value_counts.get(column.index, 0) + values.count()
        if column.name == "not_normal":
            return (values == 0).rename("is_normal")
        if _is_flag(column):  # an interval that was partly on is neither on nor off
            is_clear = (values == 0) | (values == 1) | (column.name == "is_normal")
            return (values == 1).set(~is_clear.fill_null(True), None).rename(column.name)
        unit = column.unit
        masks = {
            SENTINEL_CAUSE: numbers.is_sentinel(values, column.name, unit.name if unit else "")
        }
        if column.index in self.quality:
            flags = numbers.tidied(rows[str(self.quality[column.index])])
            bad_words = list(self.table.words.words["bad_quality"])
            masks[BAD_QUALITY_CAUSE] = flags.is_in(bad_words).fill_null(False)
        for cause, mask in masks.items():
            tally = self._blanked[cause]
            if mask.any():
                tally.add(rows["line"].filter(mask).to_list(), values.filter(mask)[0])
                values = values.set(mask, None)
        values = unit.convert(values) if unit else values
        return values.rename(column.name)

    def _finished(self, batch: pl.DataFrame) -> pl.DataFrame:
        """The canonical columns, with each time moved to the start of its interval."""
        self.rows += len(batch)
        if self.stamps == "end" and self.step:
            batch = batch.with_columns(pl.col("time") - self._lengths(batch))
        signals = [name for name in self._wanted if name in batch]
        return batch.select("time", "turbine", *signals)

    def _as_rates(self, batch: pl.DataFrame) -> pl.DataFrame:
        """Each interval's energy over that interval's own length."""
        energies = [column for column in self.signals if column.unit and column.unit.per_interval]
        if not energies or not self.step:
            return batch
        intervals_per_hour = clock.HOUR_US / self._lengths(batch).dt.total_microseconds()
        for name in {column.name for column in energies}:
            turbines = [
                column.turbine and self._spellings.of(column.turbine)
                for column in energies
                if column.name == name
            ]
            is_energy = pl.lit(True) if None in turbines else pl.col("turbine").is_in(turbines)
            batch = batch.with_columns(
                pl.col(name) * pl.when(is_energy).then(intervals_per_hour).otherwise(1)
            )
        return batch

    def _lengths(self, batch: pl.DataFrame) -> pl.Series:
        usual_s = self.step.total_seconds() if self.step else 0
        return clock.record_lengths(batch, usual_s=usual_s, stamps_end=self.stamps == "end")

    def _conclude(self, checked: list[pl.DataFrame]) -> None:
        """Warn of, or refuse, whatever shows only once every row has been read."""
        table = self.table
        self.warnings += table.conclude(self._good_lines) + self.timeline.zone_warnings()
        for column in self.signals:
            unread = table.unread.get(column.heading)
            if column.name == self._wanted[0] and unread and not self._value_counts[column.index]:
                raise InputError(
                    f"{table.label}: {column.heading!r} holds text such as {unread.example!r} "
                    f"({unread.where()}). Name the right one with --column {column.name}=HEADING."
                )
            if self.rows and not self._value_counts[column.index]:
                self._warn(f"{column.heading!r} holds no value at all.")
        for what, tally in self._blanked.items():
            if tally.count:
                self._warn(
                    f"{tally.count:,} numbers such as {tally.example} {what}, and were read as "
                    f"missing. See {tally.where()}."
                )
        if self.rows:
            self._check(pl.concat(checked))

    def _check(self, records: pl.DataFrame) -> None:
        """Look for implausible magnitudes, and for times that recur with other values."""
        for name, doubt in plausibility.doubts(records).items():
            column = next(column for column in self.signals if column.name == name)
            is_unconverted = column.unit is not None and not column.unit.offset
            if is_unconverted and self._is_left_to_cleaning(name, records[name]):
                self._warn(
                    f"{column.heading!r} is too hot for °C, and looks like °F. It was read as "
                    "written, and a site's cleaning converts what can only be °F. To convert all "
                    f"of it as it is read, give --unit {name}=F."
                )
                continue
            self._warn(
                f"read in {column.unit and column.unit.name}, {column.heading!r} {doubt}. "
                f"If that is wrong, give --unit {name}=UNIT or --column {name}=HEADING."
            )
        distinct = records.filter(pl.col("time") == pl.col("later")).drop("later").unique()
        repeats = len(distinct) - len(distinct.unique(["time", "turbine"]))
        turbine_count = records["turbine"].n_unique()
        if repeats > max(CONFLICTING_SHARE * len(distinct), CONFLICTS_PER_TURBINE * turbine_count):
            raise InputError(
                f"{self.table.label}: many times are there more than once with different values. "
                "If it holds several turbines, name their column with --column turbine=HEADING; "
                "else check that its times are whole, with AM and PM."
            )
        if repeats:
            self._warn(
                "some records repeat a time with other values, and cleaning flags them. "
                "If that is the autumn clock change, give --timezone."
            )

    def _warn(self, text: str) -> None:
        self.warnings.append(f"{self.table.label}: {text}")


def _is_flag(column: Column) -> bool:
    return column.name in (*FLAGS, "not_normal")
