"""A table of measurements in time, as batches of canonical records."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import polars as pl

from windgauge.data.columns import FLAGS
from windgauge.data.errors import InputError, listed
from windgauge.readers.headings.mapping import Column, per_turbine
from windgauge.readers.headings.naming import Spellings, name_from
from windgauge.readers.headings.vocabulary import WEAK, tokens
from windgauge.readers.interpretation import AppliedUnit, Interpretation
from windgauge.readers.tabular.table import Table, Tally
from windgauge.readers.time import clock
from windgauge.readers.time.timeline import Timeline, time_columns
from windgauge.readers.values import numbers, units

SURVEY_ROWS = 200_000


class Records:
    """Its warnings and its account are complete once its batches have been read."""

    def __init__(self, table: Table, wanted: tuple[str, ...], spellings: Spellings) -> None:
        self.table, self._wanted, self._spellings = table, wanted, spellings
        self.warnings: list[str] = []
        self.timeline = Timeline(table, time_columns(table))
        self.signals = self._signals()
        self.turbines = list(dict.fromkeys(c.turbine for c in self.signals if c.turbine))
        self.named_by = None if self.turbines else self._turbine_column()
        self.quality = {c.index: c.index + 1 for c in self.signals if self._has_quality(c)}
        table.settle_decimals([c for c in self.signals if not _is_flag(c)])
        self.stamps = table.options.stamps or self._stated_stamps()
        self.step: timedelta | None = None
        self.rows, self._good_lines, self._name = 0, 0, table.preamble.turbine
        self.first_names: list[str] = []  # the turbines in the table's first part
        self._values: dict[int, int] = {}
        self._untold_units: dict[int, str] = {}
        self._blanked = {"stand for no value": Tally(), "are flagged as bad": Tally()}
        self._survey()

    def _signals(self) -> list[Column]:
        chosen: dict[tuple[str, str | None], Column] = {}
        for column in self.table.recognised:
            name = "is_normal" if column.name == "not_normal" else column.name
            first = chosen.setdefault((name, column.turbine), column)
            if name in self._wanted and first is not column and first.rank >= column.rank:
                self._warn(
                    f"{first.heading!r} and {column.heading!r} both look like {name}. The first "
                    f"was taken; choose with --column {name}=HEADING."
                )
        return [column for (name, _), column in chosen.items() if name in self._wanted]

    def _turbine_column(self) -> Column | None:
        """A vague heading such as ID counts only if it is no row number."""
        for column in (c for c in self.table.recognised if c.name == "turbine"):
            cells = self.table.sample_of(column.index)
            is_unique = cells.n_unique() == len(cells) > 1
            times = self.table.sample_of(self.timeline.indices[-1])
            if column.rank < WEAK or (len(cells) and not (is_unique and times.n_unique() > 1)):
                return column
        used = {column.index for column in self.table.recognised}
        rest = {i: h for i, h in enumerate(self.table.header.headings) if i not in used}
        apart = [c for c in per_turbine(rest, self.table.words, set()) if c.name == "power_kw"]
        if len(apart) > 1:
            self._warn(
                f"it was read as one turbine, though {listed((c.heading for c in apart), most=2)} "
                f"look like several. To read those, give --column 'power_kw={apart[0].pattern}'."
            )
        return None

    def _has_quality(self, column: Column) -> bool:
        own = tokens(column.heading)
        beside = tokens("".join(self.table.header.headings[column.index + 1 : column.index + 2]))
        rest = " ".join(word for word in beside if word not in own)
        return rest in {" ".join(tokens(word)) for word in self.table.words.words["quality"]}

    def _stated_stamps(self) -> str:
        is_end = self.table.preamble.stamps_end or self.timeline.columns[0].name == "end"
        return "end" if is_end else "start"

    def _survey(self) -> None:
        """Settle the units, the step and the turbine from the table's first part."""
        parts, table = [], self.table
        for cells in table.cells(self._indices):
            parts.append(cells)
            if sum(map(len, parts)) >= 1000:
                break
        if not parts:
            return
        cells = pl.concat(parts).head(SURVEY_ROWS)
        times = self.timeline.read(cells)["time"]
        self._name = self._name or name_from(
            table.sheet.origin.names, times.dt.year().drop_nulls().unique()
        )
        self.signals = [self._with_unit(column, cells) for column in self.signals]
        names = table.names(cells, self.named_by) if self.named_by else pl.lit("")
        keys = times.to_frame().with_columns(turbine=names).drop_nulls()
        in_rows = keys["turbine"].unique(maintain_order=True).to_list() if self.named_by else []
        self.first_names = self.turbines or in_rows or [self._name]
        self.step = clock.usual_step(keys)
        self._newest_first = keys.select(pl.col("time").diff().over("turbine").median()).item()
        table.unread.clear()
        is_energy = any(column.unit and column.unit.per_interval for column in self.signals)
        if not self.step and len(keys) and (is_energy or self.stamps == "end"):
            raise InputError(
                f"{table.label} has one time only, so its interval's length is unknown. Export a "
                "longer period."
            )

    def _with_unit(self, column: Column, cells: pl.DataFrame) -> Column:
        if _is_flag(column):
            return column
        values = self.table.numbers(cells, column).drop_nulls()
        self._untold_units[column.index] = self._untold_unit(column, values)
        told = self.table.options.units.get(column.name) or self.table.written_unit(column)
        unit = (units.unit_of(column.name, told) if told else None) or column.unit
        if column.unit and unit and unit != column.unit:
            self._warn(f"{column.heading!r} says {column.unit.name}; read in {unit.name}, as told.")
        if not unit and (unit := units.unmistakable(column.name, values)):
            self._warn(
                f"{column.heading!r} states no unit. By its size it was read as {unit.name}."
            )
        rises = values.diff().drop_nulls()
        if unit and unit.per_interval and self._is_counter(cells, values, rises):
            raise InputError(
                f"{self.table.label}: {column.heading!r} only ever rises, like a meter's reading. "
                "Export power, or the energy of each interval."
            )
        return replace(
            column, unit=unit or units.unit_of(column.name, "".join(units.choices(column.name)[:1]))
        )

    def _untold_unit(self, column: Column, values: pl.Series) -> str:
        """The unit that the column has where no setting names one."""
        written = units.unit_of(column.name, self.table.written_unit(column) or "")
        unit = written or column.unit or units.unmistakable(column.name, values)
        return unit.name if unit else "".join(units.choices(column.name)[:1])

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

    def _is_counter(self, cells: pl.DataFrame, values: pl.Series, rises: pl.Series) -> bool:
        if self.named_by and len(values) == len(cells):
            by_turbine = pl.DataFrame({"name": cells[self.named_by.key], "value": values})
            rises = by_turbine.select(pl.col("value").diff().over("name")).to_series().drop_nulls()
        return int((rises > 0).sum()) > max(30, 50 * int((rises < 0).sum()))

    @property
    def columns(self) -> list[Column]:
        return [*self.timeline.columns, *filter(None, [self.named_by]), *self.signals]

    @property
    def _indices(self) -> list[int]:
        return [*(column.index for column in self.columns), *self.quality.values()]

    def batches(self) -> Iterator[pl.DataFrame]:
        held, checked = list[pl.DataFrame](), list[pl.DataFrame]()
        for cells in self.table.cells(self._indices, counted=True):
            batch = self._as_rates(self._records(self._placed(cells)))
            if sum(map(len, checked)) < SURVEY_ROWS:
                checked.append(batch.head(SURVEY_ROWS))
            is_open = pl.col("time") != pl.col("later")
            if len(repeated := batch.filter(is_open)):
                held.append(repeated)
                batch = batch.filter(~is_open)
            yield self._finished(batch)
        if held:
            newest_first = bool(self._newest_first and self._newest_first < timedelta(0))
            batch, unsure = clock.settle_repeated_hour(pl.concat(held), newest_first=newest_first)
            if unsure:
                self._warn(
                    f"the hour that the clock repeats is there only once, in {unsure} records. "
                    "It was read as summer time."
                )
            yield self._finished(batch)
        self._conclude(checked)

    def _placed(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The rows that have a time and a turbine. The others are accounted for."""
        table, read = self.table, self.timeline.read(cells)
        rows = cells.with_columns(read["time"], read["later"])
        is_bad = rows["time"].is_null()
        if self.named_by:
            rows = rows.with_columns(turbine=table.names(cells, self.named_by))
            names = rows["turbine"].drop_nulls().unique()
            totals = [name for name in names if name.lower() in table.words.words["totals"]]
            is_bad |= rows["turbine"].is_null() | rows["turbine"].is_in(totals)
        bad, stamps = cells.filter(is_bad), read.filter(is_bad).select("cell", "clock", "time")
        for (line, row), (cell, local, time) in zip(
            table.rows_of(bad), stamps.iter_rows(), strict=True
        ):
            if local and not time:
                self._skipped_hour(line, cell, row)
            elif time and self.named_by and row[self.named_by.index]:
                table.skipped.add([line])
            elif time or not table.is_aside(line, row):
                table.break_rows(
                    "no turbine" if time else "no readable time", [line], repr(cell or "")
                )
        self._good_lines += len(rows) - len(bad)
        return rows.filter(~is_bad) if len(bad) else rows

    def _skipped_hour(self, line: int, cell: object, row: dict[int, str]) -> None:
        if any(row[column.index].strip(" 0.,-NnAa") for column in self.signals):
            raise InputError(
                f"{self.table.label}, line {line}: there was no {cell} in {self.timeline.zone}, "
                "whose clocks went forward. If the logger keeps one time all year, give that as "
                "--timezone, such as UTC+1."
            )
        self.table.skipped.add([line])

    def _records(self, rows: pl.DataFrame) -> pl.DataFrame:
        values = {column: self._values_of(rows, column) for column in self.signals}
        shared = [series for column, series in values.items() if not column.turbine]
        base = rows.select("time", "later").with_columns(shared)
        if self.named_by:
            names = rows["turbine"]
            usual = {name: self._spellings.of(name) for name in names.unique(maintain_order=True)}
            return base.with_columns(names.replace({k: v for k, v in usual.items() if k != v}))
        own: dict[str, list[pl.Series]] = {name: [] for name in self.turbines or [self._name or ""]}
        for column, series in values.items():
            if column.turbine:
                own[column.turbine].append(series)
        parts = [
            base.with_columns(*s, turbine=pl.lit(self._spellings.of(n))) for n, s in own.items()
        ]
        return pl.concat(parts, how="diagonal")

    def _values_of(self, rows: pl.DataFrame, column: Column) -> pl.Series:
        values = self.table.numbers(rows, column, as_flag=_is_flag(column))
        self._values[column.index] = self._values.get(column.index, 0) + values.count()
        if column.name == "not_normal":
            return (values == 0).rename("is_normal")
        if _is_flag(column):  # an interval that was partly on is neither on nor off
            is_clear = (values == 0) | (values == 1) | (column.name == "is_normal")
            return (values == 1).set(~is_clear.fill_null(True), None).rename(column.name)
        unit = column.unit
        masks = [numbers.is_sentinel(values, column.name, unit.name if unit else "")]
        if flags := self.quality.get(column.index):
            bad = list(self.table.words.words["bad_quality"])
            masks.append(numbers.tidied(rows[str(flags)]).is_in(bad).fill_null(False))
        for tally, mask in zip(self._blanked.values(), masks, strict=False):
            if mask.any():
                tally.add(rows["line"].filter(mask).to_list(), values.filter(mask)[0])
                values = values.set(mask, None)
        values = unit.convert(values) if unit else values
        return values.rename(column.name)

    def _finished(self, batch: pl.DataFrame) -> pl.DataFrame:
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
        per_hour = 3600e6 / self._lengths(batch).dt.total_microseconds()
        for name in {column.name for column in energies}:
            owners = [
                c.turbine and self._spellings.of(c.turbine) for c in energies if c.name == name
            ]
            is_energy = pl.lit(True) if None in owners else pl.col("turbine").is_in(owners)
            batch = batch.with_columns(
                pl.col(name) * pl.when(is_energy).then(per_hour).otherwise(1)
            )
        return batch

    def _lengths(self, batch: pl.DataFrame) -> pl.Series:
        usual_s = self.step.total_seconds() if self.step else 0
        return clock.record_lengths(batch, usual_s=usual_s, stamps_end=self.stamps == "end")

    def _conclude(self, checked: list[pl.DataFrame]) -> None:
        table = self.table
        self.warnings += table.conclude(self._good_lines) + self.timeline.zone_warnings()
        for column in self.signals:
            unread = table.unread.get(column.heading)
            if column.name == self._wanted[0] and unread and not self._values[column.index]:
                raise InputError(
                    f"{table.label}: {column.heading!r} holds text such as {unread.example!r} "
                    f"({unread.where()}). Name the right one with --column {column.name}=HEADING."
                )
            if self.rows and not self._values[column.index]:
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
        for name, doubt in units.doubts(records).items():
            column = next(column for column in self.signals if column.name == name)
            self._warn(
                f"read in {column.unit and column.unit.name}, {column.heading!r} {doubt}. "
                f"If that is wrong, give --unit {name}=UNIT or --column {name}=HEADING."
            )
        distinct = records.filter(pl.col("time") == pl.col("later")).drop("later").unique()
        repeats = len(distinct) - len(distinct.unique(["time", "turbine"]))
        if repeats > max(0.3 * len(distinct), 12 * records["turbine"].n_unique()):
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
