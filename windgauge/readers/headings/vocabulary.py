"""What a heading means. The names are data: `names.toml`, here and in the workspace."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from windgauge.data.errors import InputError
from windgauge.readers.time.zones import zone_named
from windgauge.readers.values import units
from windgauge.readers.values.units import Unit
from windgauge.runtime.workspace import home

EXACT, USUAL, WEAK = range(3)
LONGEST_HEADING = 200
BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
TRAILING_ZONE = re.compile(r"(?i)[\s_]*((?:utc|gmt)(?:\s*[+-]\s*[\d:]+)?|(?<![a-z])ce?s?t)\s*$")
CLOCK_PATTERN = re.compile(r"(?i)(?:local(?: time)?|[dmyhsjt]{1,4}(?:[\W_]+[dmyhsjt]{1,4})*|)")
HEIGHT = re.compile(r"(?i)(?:\bat |@ ?)?(?<!\d)(\d{1,3})(?: ?m[NSEW]?(?![a-z/])|(?![\d]| ?min))")
DEVIATIONS = {"wind_speed_ms": "wind_speed_std_ms", "wind_direction_deg": "wind_direction_std_deg"}
TIMES = ("time", "date", "start", "end")


@dataclass(frozen=True)
class Meaning:
    name: str
    rank: float = USUAL
    unit: Unit | None = None
    zone: str | None = None


def plain(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°").replace("⌀", "ø").casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def tokens(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text).replace("°", " deg").replace("%", " pct"))


def own_names() -> str:
    file = home() / "names.toml"
    return file.read_text(encoding="utf-8-sig", errors="replace") if file.is_file() else ""


def vocabulary(*sections: str) -> "Vocabulary":
    return _vocabulary(("keys", *sections), own_names())


@cache
def _vocabulary(sections: tuple[str, ...], own: str) -> "Vocabulary":
    built_in = tomllib.loads(Path(__file__).with_name("names.toml").read_text(encoding="utf-8"))
    try:
        added = tomllib.loads(own)
        _require_shape(added, built_in)
    except ValueError as error:
        raise InputError(f"{home() / 'names.toml'} has a mistake: {error}. Correct it.") from None
    return Vocabulary([built_in, added], sections)


def _require_shape(added: dict[str, Any], built_in: dict[str, Any]) -> None:
    for section, entries in added.items():
        if section not in built_in or not isinstance(entries, dict):
            raise ValueError(f"[{section}] is none of the sections {', '.join(built_in)}")
        known = {*built_in[section], *built_in[section].get("weak", ()), "wind_speed_std_ms"}
        weak = entries.get("weak", {})
        for name, names in [*entries.items(), *(weak.items() if isinstance(weak, dict) else ())]:
            is_list = isinstance(names, list) and all(isinstance(one, str) for one in names)
            if not (isinstance(names, dict) if name == "weak" else name in known and is_list):
                raise ValueError(f"{section}.{name} must be a known column with a list of headings")


class Vocabulary:
    def __init__(self, documents: list[dict[str, Any]], sections: tuple[str, ...]) -> None:
        self.words: dict[str, set[str]] = {}
        for document in documents:
            for kind, words in document.get("words", {}).items():
                self.words.setdefault(kind, set()).update(map(str.casefold, words))
        self._neutral, self._deviation, self.qualifiers = (
            {"".join(tokens(word)) for word in self.words[kind]}
            for kind in ("neutral", "deviation", "qualifiers")
        )
        self._names: dict[str, Meaning] = {}
        for entries in (d.get(section, {}) for d in documents for section in sections):
            usual = {name: names for name, names in entries.items() if name != "weak"}
            for rank, listed in ((WEAK, entries.get("weak", {})), (USUAL, usual)):
                for name, headings in listed.items():
                    self._learn(name, headings, rank)
        self._canonical = {meaning.name for meaning in self._names.values()}
        self._canonical |= {*DEVIATIONS.values()}
        self._has_heights = "weather" in sections
        self.meaning = lru_cache(200_000)(self._meaning)

    def _learn(self, name: str, headings: list[str], rank: int) -> None:
        for heading in headings:
            stated = BRACKETS.search(heading)
            unit = units.unit_of(name, stated[1]) if stated else None
            words = tokens(BRACKETS.sub("", heading) if unit else heading)
            self._names["".join(words)] = Meaning(name, rank, unit)

    def _meaning(self, heading: str) -> Meaning | None:
        heading = heading.strip().lstrip("#").strip()
        if (name := heading.casefold()) in self._canonical and "_" in name:
            return Meaning(name, EXACT, units.unit_of(name, name.rsplit("_")[-1]))
        if not heading or len(heading) > LONGEST_HEADING:
            return None
        notes = [note.strip() for note in BRACKETS.findall(heading)]
        found = self._time(heading, notes) or self._signal(heading, notes)
        return found or (self._at_height(heading) if self._has_heights else None)

    def _at_height(self, heading: str) -> Meaning | None:
        """Nearer to a hub's height is better. Above 300, the number is a pressure level."""
        height = HEIGHT.search(heading)
        if not height or int(height[1]) > 300:
            return None
        rest = f"{heading[: height.start()]} {heading[height.end() :]}".replace("( )", "")
        found = self._signal(rest, BRACKETS.findall(rest))
        return found and replace(found, rank=found.rank + abs(int(height[1]) - 100) / 1000 + 0.01)

    def _time(self, heading: str, notes: list[str]) -> Meaning | None:
        """Beside a time's name may stand its zone or its pattern."""
        name = BRACKETS.sub(" ", heading)
        if (trailing := TRAILING_ZONE.search(name)) and zone_named(trailing[1]):
            name, notes = name[: trailing.start()] or "time", [*notes, trailing[1]]
        zones = {note: zone_named(note) for note in notes if not CLOCK_PATTERN.fullmatch(note)}
        rest = [word for note, zone in zones.items() if not zone for word in tokens(note)]
        found = self._names.get("".join([*tokens(name), *rest]))
        if not found or found.name not in TIMES:
            return None
        return Meaning(found.name, found.rank, zone=next(filter(None, zones.values()), None))

    def _signal(self, heading: str, notes: list[str]) -> Meaning | None:
        stated = [note for note in notes if units.squashed(note) in units.SPELLINGS]
        kept = BRACKETS.sub(
            lambda b: " " if b[1].strip() in stated or b[1].isdigit() else b[0], heading
        )
        words = tokens(kept)
        for text in dict.fromkeys(
            ["".join(words), "".join(w for w in words if w not in self._neutral)]
        ):
            for stem, unit, is_deviation in self._stems(text):
                if found := self._resolved(stem, [*stated, *filter(None, [unit])], is_deviation):
                    return found
        return None

    def _stems(self, text: str) -> Iterator[tuple[str, str, bool]]:
        """The text with ever more neutral words, one unit and one mark of deviation taken off."""
        queue, seen = [(text, "", False)], set[object]()
        for state in queue:
            if state in seen or not state[0] or len(seen) > 200:
                continue
            seen.add(state)
            yield state
            stem, unit, is_deviation = state
            for size in range(1, min(len(stem), 20)):
                for word, rest in ((stem[-size:], stem[:-size]), (stem[:size], stem[size:])):
                    if word in self._neutral:
                        queue.append((rest, unit, is_deviation))
                    elif word in self._deviation and not is_deviation:
                        queue.append((rest, unit, True))
                if not unit and stem[-size:] in units.SPELLINGS:
                    queue.append((stem[:-size], stem[-size:], is_deviation))

    def _resolved(self, stem: str, stated: list[str], is_deviation: bool) -> Meaning | None:
        found = self._names.get(stem)
        if not found or (is_deviation and found.name not in DEVIATIONS):
            return None
        name = "power_kw" if found.name == "energy" else found.name
        given = [units.unit_of(name, text) for text in stated]
        unit = given[0] if given else found.unit
        is_energy = bool(unit and unit.per_interval)
        if None in given or (found.name == "energy" and not is_energy):
            return None
        if stem in ("production", "generation", "output") and not unit:
            return None  # power or energy, and nothing tells which
        rank = WEAK + 1 if is_energy else found.rank
        return Meaning(DEVIATIONS[name] if is_deviation else name, rank, unit)
