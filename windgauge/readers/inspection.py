"""What the reader understood of a file."""

import re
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


class ColumnRead(BaseModel, frozen=True):
    heading: str
    meaning: str
    unit: str | None
    turbine: str | None


class TableRead(BaseModel, frozen=True):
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


def inspect_file(path: Path, options: ReadingOptions) -> Inspection:
    source, names, times = _opened(path, options), set[str](), list[datetime]()
    sums = {"power_kw": [0.0, 0], "wind_speed_ms": [0.0, 0]}
    require_named([source], options)
    for batch in source.batches():
        names.update(batch[:, 1].unique())
        times += batch.select(pl.min("time"), last=pl.max("time")).row(0)
        for name in sums.keys() & batch.columns:
            sums[name] = [
                sums[name][0] + float(batch[name].sum()),
                sums[name][1] + batch[name].count(),
            ]
    for events in filter(len, source.events if not source.parts else []):
        names.update(events["turbine"].unique())
        times += events.select(pl.min("start_time"), pl.max("end_time")).row(0)
    columns = [c for part in source.parts for c in part.columns]
    means = {  # rounded, since the order of a sum moves its last digits
        f"mean_{name}": round(total / count, 6) if count else None
        for name, (total, count) in sums.items()
    }
    return Inspection(
        file=str(path),
        rows=sum(part.rows for part in source.parts),
        turbines=len(names),
        turbine_names=sorted(names),
        start=min(times, default=None),
        end=max(times, default=None),
        **means,
        columns={c.name: c.pattern for c in reversed(columns)},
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
    table, timeline = part.table, part.timeline
    used = {column.index for column in part.columns} | {*part.quality.values()}
    order = f", {ORDER_NAMES[timeline.order]}" if timeline.order else ""
    zone = f"{timeline.zone} (assumed)" if timeline.is_assumed_utc else timeline.zone
    source = "a comment" if table.preamble.turbine else "the name of the sheet, file or folder"
    if part.named_by or part.turbines:
        source = f"the column {part.named_by.heading}" if part.named_by else "the headings"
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
                heading=c.heading,
                meaning=c.name,
                unit=c.unit.name if c.unit else None,
                turbine=c.turbine,
            )
            for c in part.columns
        ],
        ignored_columns=[h for i, h in enumerate(table.header.headings) if h and i not in used],
        ignored_rows=table.skipped.count,
        broken_rows=sum(tally.count for tally in table.broken.values()),
        broken_lines=sorted(line for tally in table.broken.values() for line in tally.lines),
    )
