"""Turbines' names: found in a file's name, and matched across spellings."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from windgauge.readers.headings.vocabulary import plain
from windgauge.readers.time.stamps import MONTH_NUMBERS

_MONTH = "|".join(sorted(MONTH_NUMBERS, key=len, reverse=True))
FILLER = re.compile(
    r"(?i)(?<![^\W_])(?:(?:sheet|tabelle|feuil|hoja|工作表|part|page|week|kw|q) ?_?\d+"
    r"|\d+[-_ ]?min(?:utes?)?|turbine[_ ]data|scada|data|daten|données|datos|exports?|raw|status"
    rf"|alarms?|events?|logs?|copy|final|corrected|new|old|to|{_MONTH})(?![^\W_])|\(\d+\)"
)
GENERIC = {
    "t",
    "wt",
    "wtg",
    "wea",
    "wec",
    "turbine",
    "turb",
    "no",
    "nr",
    "e",
    "号风机",
    "风机",
    "号",
}


def name_key(name: str) -> tuple[str, ...]:
    """The same whatever the case, the separators and the leading zeros."""
    joined = re.sub(r"(?<=\D)[\W_]+(?=\D)", "", plain(name))
    pieces = re.findall(r"\d+|[^\W\d_]+", joined)
    return tuple(piece.lstrip("0") or "0" for piece in pieces) or (name,)


def matched(names: Iterable[str], among: Iterable[str]) -> dict[str, str]:
    """Each name's one counterpart. Failing the same key, T01 also finds WTG 1 and Kelmarsh 1."""
    names, among = list(dict.fromkeys(names)), list(dict.fromkeys(among))
    found = {name: name for name in names if name in among}
    for key in (name_key, _without_generic, _number):
        left, free = defaultdict(list), defaultdict(list)
        for name in names:
            left[key(name)].append(name)
        for other in among:
            free[key(other)].append(other)
        for shared, (name, *rivals) in left.items():
            if shared and not rivals and name not in found and len(free[shared]) == 1:
                other = free[shared][0]
                is_vague = key is _number and not (_is_bare(name) or _is_bare(other))
                if other not in found.values() and not is_vague:
                    found[name] = other
    return found


def respelled(
    names: Iterable[str], turbines: Iterable[str], aliases: Mapping[str, str]
) -> dict[str, str]:
    """The turbine that each name means, in the data's or the turbine list's spelling."""
    own = {**aliases, **{turbine: turbine for turbine in turbines}}
    spellings = Spellings(own)
    return {name: own[usual] for name in names if (usual := spellings.of(name)) in own}


def _without_generic(name: str) -> tuple[str, ...]:
    return tuple(piece for piece in name_key(name) if piece not in GENERIC)


def _number(name: str) -> tuple[str, ...]:
    return tuple(piece for piece in name_key(name) if piece.isdigit())


def _is_bare(name: str) -> bool:
    return _without_generic(name) == _number(name)


def name_from(candidates: tuple[str, ...], years: Iterable[int]) -> str:
    """The nearest of sheet, file and folder that says more than a date and `export`."""
    near = sorted({year + shift for year in years for shift in (-1, 0, 1)})
    year = f"(?:{'|'.join(map(str, near)) or 'none'})"
    month, day = r"(?:0[1-9]|1[0-2])", r"(?:[0-2]\d|3[01])"
    forms = (
        rf"{year}(?:[-_. ]?{month}(?:[-_. ]?{day}(?:[-_T ]?\d{{4,6}})?)?|[-_.]\d|[-_ ]?q[1-4])?",
        rf"{day}[-_.]{day}[-_.]{year}",
        rf"{month}-{year}" r"(?<![a-z][-_ ]\d\d-\d{4})",
        rf"(?:{_MONTH})[-_ ]?{year}",
    )
    dates = re.compile(rf"(?i)(?<![^\W_])(?:{'|'.join(forms[::-1])})(?![^\W_])")
    for candidate in candidates:
        name = re.sub(r"[-_. ]{2,}", "_", FILLER.sub("", dates.sub("", candidate))).strip("-_. ")
        if name:
            return name
    return "turbine"


class Spellings:
    """Gives every spelling of a turbine the one that came first."""

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._exact = set(known)
        self._first = {name_key(name): name for name in sorted(self._exact, reverse=True)}
        self.changed: dict[str, str] = {}

    @property
    def is_empty(self) -> bool:
        return not self._first

    def knows(self, name: str) -> bool:
        return name_key(name) in self._first

    def of(self, name: str) -> str:
        usual = name if name in self._exact else self._first.setdefault(name_key(name), name)
        if usual != name:
            self.changed[name] = usual
        return usual
