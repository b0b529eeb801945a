"""A turbine's lives, put in order, and the names that it had before."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import polars as pl

from windgauge.data.errors import InputError, listed
from windgauge.readers.headings.naming import matched, name_key
from windgauge.readers.time.days import Day

SEVERAL_NAMES = re.compile(r"[;,|]")
NAMES_SHOWN = 4
# Why former names are left out, and the cure.
SEVERAL = (
    "share a cell",
    "Give the turbine a row for each, and the later row the day of the renaming under "
    "commissioned.",
)
IN_USE = (
    "are listed as turbines of their own",
    "If the two are one turbine, remove the row of the old name. If the name passed from one to "
    "the other, rename it in the older exports.",
)
SHARED = ("several turbines claim", "Leave each with the turbine whose records bear it.")
UNCLEAR = ("could mean another turbine", "Spell the names in the list as the data do.")


@dataclass
class Life:
    """One row of the list. A vague date is taken so that the life is as long as it can be."""

    row: int
    commissioned: Day | None
    decommissioned: Day | None
    is_incomplete: bool = False  # a cell of it could not be read

    @property
    def start(self) -> date | None:
        return self.commissioned.earliest if self.commissioned else None

    @property
    def end(self) -> date | None:
        return self.decommissioned.latest if self.decommissioned else None


def in_order(
    names: Sequence[str | None], lives: Sequence[Life], label: str
) -> tuple[list[Life], list[str]]:
    """The named rows, each turbine's together and its latest last, and the warnings about them.

    Only a turbine with several rows can be refused, since then its dates decide which row holds.
    """
    rows = Counter(names)
    by_turbine = defaultdict(list)
    backwards = []
    for name, life in zip(names, map(replace, lives), strict=True):
        if name is None:
            continue
        if life.start and life.end and life.end < life.start:
            if rows[name] > 1:
                raise InputError(
                    f"{label}: {name} is listed twice, and is decommissioned on {life.end}, before "
                    f"it is commissioned on {life.start}. Correct the dates."
                )
            backwards.append(name)
            life.commissioned = life.decommissioned = None
        if rows[name] > 1 and life.is_incomplete and not (life.start or life.end):
            raise InputError(
                f"{label}: {name} is listed twice, and the date that would put its lives in order "
                "cannot be read."
            )
        by_turbine[name].append(life)
    ordered = []
    for name, own in by_turbine.items():
        own = _sorted(own)
        for earlier, later in pairwise(own):
            _join(earlier, later, f"{label}: {name} is listed twice")
        ordered += own
    if not backwards:
        return ordered, []
    return ordered, [
        f"{label}: both dates of {listed(backwards)} are left out, because the decommissioning "
        "comes before the commissioning. Correct them. A repowered turbine has a row for each life."
    ]


def _sorted(lives: list[Life]) -> list[Life]:
    """By their dates. A row with none goes where the others leave room, or else where it stands."""

    def moment(life: Life) -> tuple[date, bool]:
        if life.commissioned:
            return life.commissioned.latest, True
        return life.decommissioned.earliest if life.decommissioned else date.max, False

    dated = sorted((life for life in lives if life.start or life.end), key=moment)
    undated = [life for life in lives if not (life.start or life.end)]
    if not (dated and undated):
        return dated or undated
    fits_last = dated[-1].end and (not dated[0].start or undated[0].row > dated[-1].row)
    return [*dated, *undated] if fits_last else [*undated, *dated]


def _join(earlier: Life, later: Life, fault: str) -> None:
    """Give the later life a start that is not before the earlier one's end."""
    ended = earlier.decommissioned
    began = later.commissioned or (ended and Day(ended.latest, ended.latest))
    if began is None:
        raise InputError(
            f"{fault}, and no date says when its later life began. Remove one row; or, if it was "
            "repowered, give the later row a date under the heading commissioned."
        )
    start = began.earliest
    if ended and ended.latest > start:  # a vague date gives way to the other
        start = max(start, ended.earliest)
        earlier.decommissioned = Day(start, start)
    is_overlap = start > began.latest or (later.end is not None and later.end < start)
    if is_overlap or (earlier.start and earlier.start >= start):
        raise InputError(
            f"{fault}, with lives that overlap on {began.earliest}. Remove one row, or correct the "
            "dates so that one life ends before the next begins."
        )
    later.commissioned = Day(start, start)


def spelled_as_in_data(
    turbines: pl.DataFrame, among: Sequence[str], label: str
) -> tuple[pl.DataFrame, list[str]]:
    """`turbine` and `former_name` as they are spelled `among` the data's names, and warnings.

    A former name stays on one row of its turbine. It is dropped if it is the present one, and
    with a warning if it could mean another turbine.
    """
    owners, warnings = _owners(turbines, among, label)
    names = turbines["turbine"].to_list()
    while True:
        present = matched(names, _without_spellings_of(owners, among))
        former = matched(owners, _without_spellings_of(names, among))
        claimed = {spelling: name for name, spelling in present.items()}
        clashes = {
            name: f"{name} of {owners[name]} (the data's {spelling} could be {claimed[spelling]})"
            for name, spelling in former.items()
            if claimed.get(spelling, owners[name]) != owners[name]
        }
        if not clashes:
            break
        warnings.append(_left_out(label, UNCLEAR, clashes.values()))
        owners = {name: owner for name, owner in owners.items() if name not in clashes}
    former = {name: spelling for name, spelling in former.items() if spelling not in claimed}
    former_name = pl.col("former_name")
    is_kept = former_name.is_in(list(owners)) & former_name.is_first_distinct()
    spelled = turbines.with_columns(
        pl.col("turbine").replace(present), pl.when(is_kept).then(former_name.replace(former))
    )
    return spelled, warnings


def _without_spellings_of(names: Iterable[str], among: Sequence[str]) -> list[str]:
    keys = set(map(name_key, names))
    return [other for other in among if name_key(other) not in keys]


def _owners(
    turbines: pl.DataFrame, among: Sequence[str], label: str
) -> tuple[dict[str, str], list[str]]:
    """The turbine that had each former name, and warnings of the names that have no one owner."""
    listed_keys = set(map(name_key, turbines["turbine"]))
    claims: defaultdict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for turbine, former in turbines.select("turbine", "former_name").drop_nulls().rows():
        if name_key(former) != name_key(turbine):
            claims[name_key(former)].setdefault(turbine, former)
    owners = {}
    faults = defaultdict(list)
    for key, claimants in claims.items():
        for turbine, former in claimants.items():
            if SEVERAL_NAMES.search(former) and among and former not in among:
                faults[SEVERAL].append(f"{former!r} of {turbine}")
            elif key in listed_keys or len(claimants) > 1:
                faults[IN_USE if key in listed_keys else SHARED].append(f"{former} of {turbine}")
            else:
                owners[former] = turbine
    return owners, [_left_out(label, fault, names) for fault, names in faults.items()]


def _left_out(label: str, fault: tuple[str, str], names: Iterable[str]) -> str:
    cause, cure = fault
    shown = listed(names, most=NAMES_SHOWN)
    return f"{label}: former names that {cause} are left out: {shown}. {cure}"
