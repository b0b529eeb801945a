"""What the reader understood of a file."""

import re
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path

import polars as pl
from pydantic import BaseModel, field_serializer

from windgauge.readers.formats.containers import refusing_damage
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.knmi import is_knmi
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.options import ReadingOptions
from windgauge.readers.pinning import require_named
from windgauge.readers.tabular.records import Records
from windgauge.readers.time.clock import ORDER_NAMES

MEAN_DECIMALS = 6  # the order of a sum moves the digits beyond these


class ColumnRead(BaseModel, frozen=True):
    """One column that was used: its heading, its canonical name and the unit it was read in."""

    heading: str
    meaning: str
    unit: str | None
    turbine: str | None


class TableRead(BaseModel, frozen=True):
    """How one table of the file was read. Rows and lines are counted from 1."""

    name: str
    rows: int
    encoding: str | None
    separator: str | None
    header_row: int
    decimal: str
    time_format: str
    timezone: str
    stamps: str
    step_minutes: float | None
    turbines_from: str
    columns: list[ColumnRead]
    ignored_columns: list[str]
    ignored_rows: int  # totals, comments and repeated headings
    broken_rows: int
    broken_lines: list[int]  # the first ones


class Inspection(BaseModel, frozen=True):
    """A file's records in summary, and how each of its tables was read."""

    file: str
    rows: int
    turbines: int
    turbine_names: list[str]
    start: datetime | None
    end: datetime | None
    mean_power_kw: float | None
    mean_wind_speed_ms: float | None
    columns: dict[str, str]  # canonical name: heading
    tables: list[TableRead]
    events: int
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


def inspect_file(path: Path, options: ReadingOptions) -> Inspection:
    """Read the whole file, batch by batch, and say how it was read. Nothing is stored."""
    source = _opened(path, options)
    require_named([source], options)
    names: set[str] = set()
    times: list[datetime] = []
    means = {"power_kw": _RunningMean(), "wind_speed_ms": _RunningMean()}
    name_column = "station" if isinstance(source, ObservationFile) else "turbine"
    for batch in source.batches():
        names.update(batch[name_column].unique())
        times += batch.select(pl.min("time"), last=pl.max("time")).row(0)
        for signal, mean in means.items():
            if signal in batch:
                mean.add(batch[signal])
    if not source.parts:  # a status log alone
        for events in filter(len, source.events):
            names.update(events["turbine"].unique())
            times += events.select(pl.min("start_time"), pl.max("end_time")).row(0)
    columns = [column for part in source.parts for column in part.columns]
    return Inspection(
        file=str(path),
        rows=sum(part.rows for part in source.parts),
        turbines=len(names),
        turbine_names=sorted(names),
        start=min(times, default=None),
        end=max(times, default=None),
        mean_power_kw=means["power_kw"].value(),
        mean_wind_speed_ms=means["wind_speed_ms"].value(),
        columns={column.name: column.pattern for column in reversed(columns)},
        tables=[_described(part) for part in source.parts],
        events=sum(map(len, source.events)),
        warnings=source.warnings,
    )


def _opened(path: Path, options: ReadingOptions) -> DataFile:
    """KNMI's files say what they are. Any other is taken for SCADA."""
    source = ScadaFile(path, options)
    with refusing_damage(path.name):
        is_station = path.suffix.lower() in (".txt", ".zip") and any(
            map(is_knmi, islice(source.tables(), 1))
        )
    return ObservationFile(path, options) if is_station else source


def _described(part: Records) -> TableRead:
    table = part.table
    timeline = part.timeline
    used = {column.index for column in part.columns} | {*part.quality.values()}
    order = f", {ORDER_NAMES[timeline.order]}" if timeline.order else ""
    zone = f"{timeline.zone} (assumed)" if timeline.is_assumed_utc else timeline.zone
    if part.turbine_column:
        source = f"the column {part.turbine_column.heading}"
    elif part.turbines:
        source = "the headings"
    elif table.preamble.turbine:
        source = "a comment"
    else:
        source = "the name of the sheet, file or folder"
    return TableRead(
        name=table.label,
        rows=part.rows,
        encoding=table.sheet.encoding,
        separator=table.sheet.separator,
        header_row=table.sheet.line_of(table.header.row),
        decimal="".join(sorted({*table.marks.values()})),
        time_format="like " + re.sub(r"\s+", " ", timeline.example) + order,
        timezone=zone if timeline.has_local_times else "given with each time",
        stamps=part.stamps,
        step_minutes=part.step.total_seconds() / 60 if part.step else None,
        turbines_from=source,
        columns=[
            ColumnRead(
                heading=column.heading,
                meaning=column.name,
                unit=column.unit.name if column.unit else None,
                turbine=column.turbine,
            )
            for column in part.columns
        ],
        ignored_columns=[
            heading
            for index, heading in enumerate(table.header.headings)
            if heading and index not in used
        ],
        ignored_rows=table.skipped.count,
        broken_rows=sum(tally.count for tally in table.broken.values()),
        broken_lines=sorted(line for tally in table.broken.values() for line in tally.lines),
    )
