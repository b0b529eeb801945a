"""Which column holds what: in a long table, or in a wide one with columns per turbine."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from windgauge.data.columns import FLAGS, MEASURES
from windgauge.readers.headings.vocabulary import BRACKETS, Meaning, Vocabulary, tokens
from windgauge.readers.values import units
from windgauge.readers.values.units import Unit

TURBINE = "{turbine}"
TOLD = -1  # the rank of what the user named
COUNTER = re.compile(r"\s*\(\d+\)$")  # Vestas numbers its columns
WORDS, PIECES = re.compile(r"[^\W_]+"), re.compile(r"\d+|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]")


@dataclass(frozen=True)
class Column:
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
        return str(self.index)


def recognise(headings: list[str], words: Vocabulary, named: Mapping[str, str]) -> list[Column]:
    """Every column with a meaning, the preferred first. Several may have the same one."""
    told = [c for name, theirs in named.items() for c in _told(headings, name, theirs, words)]
    taken = {column.index for column in told}
    closed = {column.name for column in told} | {name for name in named if not named[name]}
    rest = {index: heading for index, heading in enumerate(headings) if index not in taken}
    found = [
        _column(index, heading, meaning)
        for index, heading in rest.items()
        if (meaning := words.meaning(heading))
    ]
    plain = [*told, *found]
    is_long = any(c.name == "power_kw" and not c.turbine and c.rank < 3 for c in plain)
    if not is_long and not any(c.name == "turbine" and c.rank < 2 for c in plain):
        # In a wide table, "wind speed 1" is turbine 1's, and not a first anemometer's.
        unnumbered = {c.index for c in found if not re.search(r"\d", c.heading)}
        rest = {index: heading for index, heading in rest.items() if index not in unnumbered}
        wide = per_turbine(rest, words, {c.turbine for c in told if c.turbine})
        found = list({column.index: column for column in (*found, *wide)}.values())
    kept = [*told, *(column for column in found if column.name not in closed)]
    return sorted(kept, key=lambda column: (column.rank, column.index))


def per_turbine(headings: Mapping[int, str], words: Vocabulary, known: set[str]) -> list[Column]:
    """The columns whose heading is a signal and the name of a turbine that has power."""
    options = [
        replace(_column(index, heading, meaning), turbine=name, pattern=pattern)
        for index, heading in headings.items()
        for name, pattern, meaning in _splits(heading, words)
    ]
    signals = defaultdict(set)
    for option in options:
        signals[option.turbine or ""].add(option.name)
    powered = {name for name, own in signals.items() if "power_kw" in own}
    numbered = {name for name in powered if re.search(r"\d", name)}
    # Without a digit, a name must be borne out: by a second turbine, and by a second signal.
    borne_out = {name for name in powered if len(signals[name]) > 1}
    names = known or numbered or (borne_out if len(borne_out) > 1 else set())
    own = {name: {*tokens(name)} for name in names}
    names = {name for name in names if not any(other < own[name] for other in own.values())}
    return list({c.index: c for c in reversed(options) if c.turbine in names}.values())


@lru_cache(100_000)
def _splits(heading: str, words: Vocabulary) -> list[tuple[str, str, Meaning]]:
    """Each way to take a name out of it that leaves a signal, the shortest name first."""
    text, found = COUNTER.sub("", heading), []
    for pieces in (WORDS, PIECES) if len(text) <= 120 else ():
        for start, stop in _spans([piece.span() for piece in pieces.finditer(text)]):
            name, before, after = text[start:stop], text[:start], text[stop:]
            is_inside = bool(WORDS.search(before) and WORDS.search(BRACKETS.sub("", after)))
            if is_inside and not re.search(r"\d", name):
                continue
            own = [*tokens(name), *tokens(" ".join(PIECES.findall(name)))]
            if words.qualifiers.intersection(own) or re.search(r"[()\[\]]|^\d+ ?(m|min)$", name):
                continue
            meaning = words.meaning(f"{before} {after.removeprefix('号风机').removeprefix('#')}")
            if meaning and meaning.name in (*MEASURES, *FLAGS, "not_normal"):
                found.append((name, before + TURBINE + after, meaning))
        if any(re.search(r"\d", name) for name, *_ in found):
            break
    return found


def _spans(pieces: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    for count in range(1, 5):
        for first, last in zip(pieces, pieces[count - 1 :], strict=False):
            yield first[0], last[1]


def _column(index: int, heading: str, meaning: Meaning) -> Column:
    return Column(
        index, heading, meaning.name, meaning.rank, meaning.unit, meaning.zone, None, heading
    )


def is_named(headings: list[str], theirs: str) -> bool:
    return any(map(_pattern(theirs).fullmatch, headings))


def _pattern(theirs: str) -> re.Pattern[str]:
    """What follows a heading in square brackets came from a row of units."""
    parts = map(re.escape, " ".join(theirs.split()).split(TURBINE, 1))
    return re.compile("(.+?)".join(parts) + r"(?: \[.*\]|\s*\(\d+\))?", re.IGNORECASE)


def _told(headings: list[str], name: str, theirs: str, words: Vocabulary) -> Iterator[Column]:
    pattern = _pattern(theirs)
    for index, heading in enumerate(headings):
        if theirs and (found := pattern.fullmatch(heading)):
            turbine, known = found[1] if found.lastindex else None, words.meaning(heading)
            # The pattern "{turbine} Power" must not make a turbine of "T1 Reactive".
            if turbine and (
                (known and known.name != name)
                or words.qualifiers.intersection(tokens(turbine))
                or (index == 0 and theirs == TURBINE)
            ):
                continue
            bare = heading.replace(turbine, " ", 1) if turbine else heading
            known = words.meaning(bare)
            stated = [*BRACKETS.findall(bare), *re.findall(r"[\s_]([^\s_]{2,})$", bare)]
            unit = next(filter(None, (units.unit_of(name, text) for text in stated)), None)
            same = known if known and known.name == name else Meaning(name)
            yield Column(index, heading, name, TOLD, unit or same.unit, same.zone, turbine, theirs)
