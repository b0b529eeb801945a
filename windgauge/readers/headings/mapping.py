"""Which column holds what: in a long table, or in a wide one with columns per turbine."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from windgauge.data.columns import FLAGS, MEASURES
from windgauge.readers.headings.vocabulary import (
    BRACKETS,
    ENERGY,
    WEAK,
    Meaning,
    Vocabulary,
    tokens,
)
from windgauge.readers.values import units
from windgauge.readers.values.units import Unit

TURBINE = "{turbine}"
TOLD = -1  # the rank of what the user named
COUNTER = re.compile(r"\s*\(\d+\)$")  # Vestas numbers its columns
WORDS = re.compile(r"[^\W_]+")
PIECES = re.compile(r"\d+|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]")  # of WTG01Power, too
LONGEST_SPLIT_HEADING = 120  # characters; bounds the search for a turbine's name
MOST_NAME_PIECES = 4


@dataclass(frozen=True)
class Column:
    """A column with a meaning. `name` is canonical, and the lowest `rank` is preferred."""

    index: int
    heading: str
    name: str
    rank: float
    unit: Unit | None = None
    zone: str | None = None
    turbine: str | None = None  # in a wide table
    pattern: str = ""  # the heading, with {turbine} for that name

    @property
    def key(self) -> str:
        """Its name in a chunk of cells."""
        return str(self.index)


def recognise(headings: list[str], words: Vocabulary, named: Mapping[str, str]) -> list[Column]:
    """Every column with a meaning, the preferred first. Several may have the same one.

    `named` maps canonical names to the user's headings, which overrule the vocabulary. An empty
    heading means that the signal is to be ignored.
    """
    told = [
        column
        for name, user_heading in named.items()
        for column in _told(headings, name, user_heading, words)
    ]
    taken = {column.index for column in told}
    ignored_names = {name for name, user_heading in named.items() if not user_heading}
    settled_names = {column.name for column in told} | ignored_names
    rest = {index: heading for index, heading in enumerate(headings) if index not in taken}
    guessed: dict[int, Column] = {}
    for index, heading in rest.items():
        meaning = words.meaning(heading)
        if meaning:
            guessed[index] = _column(index, heading, meaning)
    if not any(map(_shows_long_table, [*told, *guessed.values()])):
        # In a wide table, "wind speed 1" is turbine 1's, and not a first anemometer's.
        candidates = {
            index: heading
            for index, heading in rest.items()
            if index not in guessed or _has_digit(heading)
        }
        told_turbines = {column.turbine for column in told if column.turbine}
        for column in per_turbine(candidates, words, told_turbines):
            guessed[column.index] = column
    kept = [*told, *(column for column in guessed.values() if column.name not in settled_names)]
    return sorted(kept, key=lambda column: (column.rank, column.index))


def _shows_long_table(column: Column) -> bool:
    """Whether it is the power of no particular turbine, or clearly a column of turbine names."""
    if column.name == "power_kw":
        return not column.turbine and column.rank < ENERGY
    return column.name == "turbine" and column.rank < WEAK


def _has_digit(text: str) -> bool:
    return bool(re.search(r"\d", text))


def per_turbine(headings: Mapping[int, str], words: Vocabulary, known: set[str]) -> list[Column]:
    """The columns whose heading is a signal and the name of a turbine that has power.

    `headings` are keyed by column index. If any turbines are `known`, only those are sought.
    """
    candidates = [
        replace(_column(index, heading, meaning), turbine=name, pattern=pattern)
        for index, heading in headings.items()
        for name, pattern, meaning in _splits(heading, words)
    ]
    signals_by_name = defaultdict(set)
    for candidate in candidates:
        signals_by_name[candidate.turbine or ""].add(candidate.name)
    powered = {name for name, signals in signals_by_name.items() if "power_kw" in signals}
    numbered = {name for name in powered if _has_digit(name)}
    # Without a digit, a name must be borne out: by a second turbine, and by a second signal.
    borne_out = {name for name in powered if len(signals_by_name[name]) > 1}
    names = known or numbered or (borne_out if len(borne_out) > 1 else set())
    # Beside "T1", "T1 Active" is that name with a word of the signal stuck to it.
    name_words = {name: set(tokens(name)) for name in names}
    names = {
        name for name in names if not any(other < name_words[name] for other in name_words.values())
    }
    # In reverse, so that each column keeps its shortest name.
    by_index = {column.index: column for column in reversed(candidates) if column.turbine in names}
    return list(by_index.values())


@lru_cache(100_000)
def _splits(heading: str, words: Vocabulary) -> list[tuple[str, str, Meaning]]:
    """Each way to take a name out of it that leaves a signal, the shortest name first."""
    text = COUNTER.sub("", heading)
    if len(text) > LONGEST_SPLIT_HEADING:
        return []
    splits = []
    for pieces in (WORDS, PIECES):
        for start, stop in _spans([piece.span() for piece in pieces.finditer(text)]):
            before = text[:start]
            name = text[start:stop]
            after = text[stop:]
            is_inside = bool(WORDS.search(before) and WORDS.search(BRACKETS.sub("", after)))
            if is_inside and not _has_digit(name):
                continue
            name_words = [*tokens(name), *tokens(" ".join(PIECES.findall(name)))]
            if words.qualifiers.intersection(name_words) or re.search(
                r"[()\[\]]|^\d+ ?(m|min)$", name
            ):
                continue
            meaning = words.meaning(f"{before} {after.removeprefix('号风机').removeprefix('#')}")
            if meaning and meaning.name in (*MEASURES, *FLAGS, "not_normal"):
                splits.append((name, before + TURBINE + after, meaning))
        if any(_has_digit(name) for name, *_ in splits):
            break
    # What can be read as a set point is not the power of a turbine with a longer name.
    if any(meaning.name == "power_setpoint_kw" for *_, meaning in splits):
        return [split for split in splits if split[2].name != "power_kw"]
    return splits


def _spans(pieces: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Where each run of neighbouring pieces starts and stops, the shortest runs first."""
    for count in range(1, MOST_NAME_PIECES + 1):
        for first, last in zip(pieces, pieces[count - 1 :], strict=False):
            yield first[0], last[1]


def _column(index: int, heading: str, meaning: Meaning) -> Column:
    return Column(
        index, heading, meaning.name, meaning.rank, meaning.unit, meaning.zone, None, heading
    )


def is_named(headings: list[str], user_heading: str) -> bool:
    """Whether any heading fits the user's, which may hold `{turbine}`."""
    return any(map(_pattern(user_heading).fullmatch, headings))


def _pattern(user_heading: str) -> re.Pattern[str]:
    """What follows a heading in square brackets came from a row of units."""
    parts = map(re.escape, " ".join(user_heading.split()).split(TURBINE, 1))
    return re.compile("(.+?)".join(parts) + r"(?: \[.*\]|\s*\(\d+\))?", re.IGNORECASE)


def _told(headings: list[str], name: str, user_heading: str, words: Vocabulary) -> Iterator[Column]:
    """The columns that the user's heading for this canonical name fits."""
    pattern = _pattern(user_heading)
    for index, heading in enumerate(headings):
        match = pattern.fullmatch(heading)
        if not user_heading or not match:
            continue
        turbine = match[1] if match.lastindex else None
        if turbine:
            # The pattern "{turbine} Power" must not make a turbine of "T1 Reactive".
            usual_meaning = words.meaning(heading)
            is_other_signal = usual_meaning and usual_meaning.name != name
            is_qualified = words.qualifiers.intersection(tokens(turbine))
            is_time_column = index == 0 and user_heading == TURBINE
            if is_other_signal or is_qualified or is_time_column:
                continue
        signal = heading.replace(turbine, " ", 1) if turbine else heading
        meaning = words.meaning(signal)
        if not meaning or meaning.name != name:
            meaning = Meaning(name)
        notes = [*BRACKETS.findall(signal), *re.findall(r"[\s_]([^\s_]{2,})$", signal)]
        stated_units = (units.unit_of(name, note) for note in notes)
        unit = next(filter(None, stated_units), meaning.unit)
        yield Column(index, heading, name, TOLD, unit, meaning.zone, turbine, user_heading)
