"""The reader's decisions about a site's files, in the form that `site.toml` keeps them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from windgauge.data.errors import InputError, listed
from windgauge.readers.formats.containers import refusing_damage
from windgauge.readers.formats.text import TextSheet
from windgauge.readers.headings.mapping import is_named
from windgauge.readers.headings.vocabulary import vocabulary
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.events import Events
from windgauge.readers.kinds.list_values import TurbineListError
from windgauge.readers.options import NAMEABLE, Format, ReadingOptions
from windgauge.readers.tabular.opening import tables_in
from windgauge.readers.tabular.records import Records

HEADINGS_SHOWN = 30


@dataclass
class Survey:
    """What a site's files turned out to be: formats to pin, turbine lists, and refusals."""

    formats: list[Format] = field(default_factory=list)
    turbine_lists: list[Path] = field(default_factory=list)
    faults: list[InputError] = field(default_factory=list)


def survey(sources: Sequence[DataFile]) -> Survey:
    """One format per set of headings. What one file settles is settled for its like."""
    result = Survey()
    by_headings: defaultdict[str, list[Format]] = defaultdict(list)
    for source in sources:
        try:
            with refusing_damage(source.path.name):
                for reader in source.readers():
                    by_headings[reader.table.signature].append(_format(reader))
        except TurbineListError:
            result.turbine_lists.append(source.path)
        except InputError as error:
            result.faults.append(error)
        except OSError as error:
            result.faults.append(InputError(str(error)))
    result.formats = [_agreed(formats) for formats in by_headings.values()]
    return result


def require_named(sources: Sequence[DataFile], options: ReadingOptions) -> None:
    """Refuse a named column or a rule that fits no file, since it is most likely mistyped."""
    _require_headings(sources, options.columns)
    for rule in options.files:
        fitting = [source for source in sources if rule.fits(source.path)]
        if not fitting:
            names = listed(source.path.name for source in sources)
            raise InputError(f"No file fits @{rule.match}. Choose from: {names}.")
        _require_headings(fitting, rule.columns)


def _require_headings(sources: Sequence[DataFile], columns: dict[str, str]) -> None:
    unmatched = {name: heading for name, heading in columns.items() if heading}
    headings: list[str] = []
    for source in sources:
        if not unmatched:
            return
        with suppress(InputError), refusing_damage(source.path.name):
            for table in tables_in(source.path, source.options, vocabulary(*source.SECTIONS)):
                headings += table.header.headings
                unmatched = {
                    name: heading
                    for name, heading in unmatched.items()
                    if not is_named(table.header.headings, heading)
                }
                if not unmatched:
                    return
    if headings:
        asked = listed(f"{name}={heading}" for name, heading in unmatched.items())
        known = listed(dict.fromkeys(filter(None, headings)), most=HEADINGS_SHOWN)
        raise InputError(f"No heading fits the column {asked}. Choose from: {known}.")


def _format(reader: Records | Events) -> Format:
    """What was decided about one table. A signal is pinned if all its columns agree."""
    table = reader.table
    patterns: defaultdict[str, set[str]] = defaultdict(set)
    units: defaultdict[str, set[str]] = defaultdict(set)
    columns = reader.columns if isinstance(reader, Records) else []
    # What a rule for this one file says is no decision about its like.
    own = table.guidance.only_for(table.file)
    for column in columns:
        if column.name in own.columns:
            continue
        if column.name in NAMEABLE and column.name not in ("start", "end") and column.pattern:
            patterns[column.name].add(column.pattern)
            is_open = isinstance(reader, Records) and column.name in reader.units.left_open
            is_open |= column.name in own.units
            units[column.name].add(column.unit.name if column.unit and not is_open else "")
    encoding = table.sheet.encoding or "utf"
    marks = table.proven_marks
    is_unsettled = isinstance(table.sheet, TextSheet) and bool(table.sheet.rivals)
    answered = table.pinned.model_dump(exclude_defaults=True, exclude={"columns", "units"})
    found = Format(
        seen=_description(reader),
        headings=table.signature,
        example=table.label,
        by_parts=any(column.by_parts for column in columns),
        encoding=None if encoding.startswith("utf") or is_unsettled or own.encoding else encoding,
        date_order=None if own.date_order else reader.timeline.order,
        decimal=min(marks) if len(marks) == 1 else None,
        columns=_unanimous(patterns),
        units=_unanimous(units),
    )
    answered["columns"] = found.columns | table.pinned.columns
    answered["units"] = found.units | table.pinned.units
    return found.model_copy(update=answered)


def _unanimous(choices: dict[str, set[str]]) -> dict[str, str]:
    """The names that have exactly one choice, which is not blank."""
    return {
        name: min(values) for name, values in choices.items() if len(values) == 1 and min(values)
    }


def _description(reader: Records | Events) -> str:
    """The table's form, in words."""
    sheet = reader.table.sheet
    timeline = reader.timeline
    phrases = []
    if sheet.separator:
        phrases.append(f"{sheet.encoding or 'utf'} text, split at {sheet.separator!r}")
    phrases.append(f"headings in row {sheet.line_of(reader.table.header.row)}")
    if isinstance(reader, Records):
        times = f"times like {timeline.example}"
        if timeline.has_local_times:
            times += f" in {timeline.zone}"
        if timeline.is_assumed_utc:
            times += " (assumed)"
        phrases.append(times)
        if reader.step:
            phrases.append(f"every {reader.step.total_seconds() / 60:g} minutes")
    return ", ".join(phrases)


def _agreed(formats: list[Format]) -> Format:
    """Whatever the files disagree on is left for each of them to settle."""

    def sole_value(values: Iterable[object]) -> object:
        distinct = {value for value in values if value is not None}
        return distinct.pop() if len(distinct) == 1 else None

    settings = {
        key: sole_value(getattr(pinned, key) for pinned in formats)
        for key in ("encoding", "date_order", "decimal")
    }
    for key in ("columns", "units"):
        agreed = {
            name: sole_value(getattr(pinned, key).get(name) for pinned in formats)
            for name in getattr(formats[0], key)
        }
        settings[key] = {name: value for name, value in agreed.items() if value}
    settings["by_parts"] = any(pinned.by_parts for pinned in formats)
    return formats[0].model_copy(update=settings)
