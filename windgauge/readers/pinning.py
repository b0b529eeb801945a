"""The reader's decisions about a site's files, in the form that `site.toml` keeps them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from windgauge.data.errors import InputError, listed
from windgauge.readers.formats.containers import refusing_damage
from windgauge.readers.headings.mapping import is_named
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.events import Events
from windgauge.readers.kinds.scada import TurbineListError
from windgauge.readers.options import NAMEABLE, Format, ReadingOptions
from windgauge.readers.tabular.records import Records


@dataclass
class Survey:
    formats: list[Format] = field(default_factory=list)
    turbine_lists: list[Path] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def survey(sources: Sequence[DataFile]) -> Survey:
    """One format per set of headings. What one file settles is settled for its like."""
    found, seen = Survey(), defaultdict[str, list[Format]](list)
    for source in sources:
        try:
            with refusing_damage(source.path.name):
                for reader in source.readers():
                    seen[reader.table.header.signature].append(_format(reader))
        except TurbineListError:
            found.turbine_lists.append(source.path)
        except (InputError, OSError) as error:
            found.faults.append(str(error))
    found.formats = [_agreed(formats) for formats in seen.values()]
    return found


def require_named(sources: Iterable[DataFile], options: ReadingOptions) -> None:
    """Refuse a --column that fits no file, since it is most likely mistyped."""
    wanted, headings = {name: theirs for name, theirs in options.columns.items() if theirs}, []
    for source in sources if wanted else ():
        with suppress(InputError), refusing_damage(source.path.name):
            for table in source.tables():
                headings += table.header.headings
                wanted = {n: h for n, h in wanted.items() if not is_named(table.header.headings, h)}
                if not wanted:
                    return
    if wanted and headings:
        asked = listed(f"--column {name}={theirs}" for name, theirs in wanted.items())
        known = listed(dict.fromkeys(filter(None, headings)), most=30)
        raise InputError(f"No heading fits {asked}. Choose from: {known}.")


def _format(reader: Records | Events) -> Format:
    table, columns, units = reader.table, defaultdict(set), defaultdict(set)
    for column in reader.columns if isinstance(reader, Records) else ():
        if column.name in NAMEABLE and column.name not in ("start", "end") and column.pattern:
            columns[column.name].add(column.pattern)
            units[column.name].add(column.unit.name if column.unit else "")
    encoding, marks = table.sheet.encoding or "utf", table.proven_marks
    timeline, separator = reader.timeline, table.sheet.separator
    seen = [f"{encoding} text, split at {separator!r}"] if separator else []
    seen.append(f"headings in row {table.sheet.line_of(table.header.row)}")
    if isinstance(reader, Records):
        zone = (
            f" in {timeline.zone}" * timeline.has_local_times
            + " (assumed)" * timeline.is_assumed_utc
        )
        seen.append(f"times like {timeline.example}{zone}")
        seen += [f"every {reader.step.total_seconds() / 60:g} minutes"] if reader.step else []
    return Format(
        seen=", ".join(seen),
        headings=table.header.signature,
        example=table.label,
        encoding=None if encoding.startswith("utf") else encoding,
        date_order=reader.timeline.order,
        decimal=min(marks) if len(marks) == 1 else None,
        columns={name: own.pop() for name, own in columns.items() if len(own) == 1},
        units={name: min(own) for name, own in units.items() if len(own) == 1 and min(own)},
    )


def _agreed(formats: list[Format]) -> Format:
    """Whatever the files disagree on is left for each of them to settle."""

    def only(values: Iterable[object]) -> object:
        distinct = {value for value in values if value is not None}
        return distinct.pop() if len(distinct) == 1 else None

    own = {
        key: only(getattr(f, key) for f in formats) for key in ("encoding", "date_order", "decimal")
    }
    for key in ("columns", "units"):
        agreed = {
            name: only(getattr(f, key).get(name) for f in formats)
            for name in getattr(formats[0], key)
        }
        own[key] = {name: value for name, value in agreed.items() if value}
    return formats[0].model_copy(update=own)
