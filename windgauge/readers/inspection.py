"""What the reader understood of a file, of whatever kind."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import polars as pl
from pydantic import BaseModel, field_serializer

from windgauge.data.columns import LIFE
from windgauge.readers import description
from windgauge.readers.description import TableRead
from windgauge.readers.frames import DATA_FILES, require_kind
from windgauge.readers.identification import kind_of
from windgauge.readers.kinds.curve import read_curve
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.list_values import TurbineListError
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.turbines import read_listing, turbines_and_warnings
from windgauge.readers.options import ReadingOptions
from windgauge.readers.pinning import require_named

MEAN_DECIMALS = 6  # the order of a sum moves the digits beyond these


class LifeRead(BaseModel, frozen=True):
    """One life of a listed turbine, as it was understood."""

    turbine: str
    commissioned: date | None
    decommissioned: date | None
    former_name: str | None


class Inspection(BaseModel, frozen=True):
    """A file's records in summary, and how each of its tables was read."""

    file: str
    kind: str
    rows: int
    turbines: int
    turbine_names: list[str]
    start: datetime | None
    end: datetime | None
    mean_power_kw: float | None
    mean_wind_speed_ms: float | None
    means: dict[str, float | None]  # of every signal, in its canonical unit
    columns: dict[str, str]  # canonical name: heading
    tables: list[TableRead]
    events: int
    other_entries: int = 0  # of a log: no stops, or stops with no end yet
    lives: list[LifeRead] = []  # of a turbine list: the rows that have a date or a former name
    warnings: list[str]

    @field_serializer("start", "end")
    def _with_offset(self, moment: datetime | None) -> str | None:
        return moment.isoformat() if moment else None


@dataclass
class _RunningMean:
    total: float = 0.0
    count: int = 0

    def add(self, values: pl.Series) -> None:
        self.total += float(values.sum())
        self.count += values.count()

    def value(self) -> float | None:
        return round(self.total / self.count, MEAN_DECIMALS) if self.count else None


def inspect_file(path: Path, options: ReadingOptions, kind: str | None = None) -> Inspection:
    """Read the whole file, batch by batch, and say how it was read. Nothing is stored."""
    try:
        return _as_kind(path, options, kind or kind_of(path, options))
    except TurbineListError:
        if kind:
            raise
        return _as_kind(path, options, "turbines")


def _as_kind(path: Path, options: ReadingOptions, kind: str) -> Inspection:
    require_kind(kind)
    source = DATA_FILES.get(kind, ScadaFile)(path, options)
    require_named([source], options)
    return _of_records(source) if kind in DATA_FILES else _of_list(path, kind, options)


def _of_records(source: DataFile) -> Inspection:
    names: set[str] = set()
    times: list[datetime] = []
    running_means: defaultdict[str, _RunningMean] = defaultdict(_RunningMean)
    for batch in source.batches():
        names.update(batch.select(pl.col(pl.String)).to_series().unique())
        times += batch.select(pl.min("time"), last=pl.max("time")).row(0)
        for signal in batch.select(pl.col(pl.Float64)):
            running_means[signal.name].add(signal)
    if not source.parts:  # a status log alone
        stops = list(filter(len, source.events))
        for entries in stops or filter(len, (log.others for log in source.logs)):
            names.update(entries["turbine"].unique())
            last = pl.coalesce("end_time", "start_time").max().alias("last")
            times += entries.select(pl.min("start_time"), last).row(0)

    columns = [column for part in source.parts for column in part.columns]
    columns = columns or [column for log in source.logs for column in log.columns.used]
    means = {name: mean.value() for name, mean in running_means.items()}
    return Inspection(
        file=str(source.path),
        kind=source.KIND if source.parts else "log",
        rows=sum(part.rows for part in source.parts),
        turbines=len(names),
        turbine_names=sorted(names),
        start=min(times, default=None),
        end=max(times, default=None),
        mean_power_kw=means.get("power_kw"),
        mean_wind_speed_ms=means.get("wind_speed_ms"),
        means=means,
        columns={column.name: column.pattern for column in reversed(columns)},
        tables=[*map(description.of_records, source.parts), *map(description.of_log, source.logs)],
        events=sum(map(len, source.events)),
        other_entries=sum(len(log.others) for log in source.logs),
        warnings=source.warnings,
    )


def _of_list(path: Path, kind: str, options: ReadingOptions) -> Inspection:
    if kind == "curve":
        found = read_curve(path, options)
        listing = found.listing
        rows = found.points()
        left_out: list[str] = []
    else:
        listing = read_listing(path, options)
        rows, left_out = turbines_and_warnings(path, options)
    names = sorted(rows["turbine"].unique()) if "turbine" in rows else []
    averages = rows.select(pl.col(pl.Float64).mean().round(MEAN_DECIMALS)).row(0, named=True)
    means = {name: mean for name, mean in averages.items() if mean is not None}
    return Inspection(
        file=str(path),
        kind=kind,
        rows=len(rows),
        turbines=len(names),
        turbine_names=names,
        start=None,
        end=None,
        mean_power_kw=means.get("power_kw"),
        mean_wind_speed_ms=means.get("wind_speed_ms"),
        means=means,
        columns={column.name: column.pattern for column in reversed(listing.columns)},
        tables=[description.of_list(listing)],
        events=0,
        lives=_lives(rows) if kind == "turbines" else [],
        warnings=[*listing.table.notes, *left_out],
    )


def _lives(turbines: pl.DataFrame) -> list[LifeRead]:
    told = turbines.select("turbine", *LIFE).filter(pl.any_horizontal(pl.col(LIFE).is_not_null()))
    return [LifeRead(**row) for row in told.iter_rows(named=True)]
