"""A turbine's lives, put in order, and the names that it had before."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import polars as pl

from windgauge.data.errors import InputError, listed
from windgauge.readers.headings.naming import matched, name_key
from windgauge.readers.time.days import Day

SEVERAL_NAMES = re.compile(r"[;,|]")


@dataclass
class Life:
    """One row of the list. A vague date is taken so that the life is as long as it can be."""

    row: int
    commissioned: Day | None
    decommissioned: Day | None

    @property
    def start(self) -> date | None:
        return self.commissioned.earliest if self.commissioned else None

    @property
    def end(self) -> date | None:
        return self.decommissioned.latest if self.decommissioned else None


def in_order(names: Sequence[str | None], lives: Sequence[Life], label: str) -> list[Life]:
    """The named rows, each turbine's together and its latest last. Refuses those that overlap."""
    by_turbine = defaultdict(list)
    for name, life in zip(names, lives, strict=True):
        if name is None:
            continue
        if life.start and life.end and life.end < life.start:
            raise InputError(
                f"{label}: {name} is decommissioned on {life.end}, before it is commissioned on "
                f"{life.start}. Correct the dates. A repowered turbine has a row for each life."
            )
        by_turbine[name].append(life)
    ordered = []
    for name, own in by_turbine.items():
        own = _sorted(own)
        for earlier, later in pairwise(own):
            _join(earlier, later, f"{label}: {name} is listed twice")
        ordered += own
    return ordered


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


def spelled_as_in_data(turbines: pl.DataFrame, among: Sequence[str], label: str) -> pl.DataFrame:
    """`turbine` and `former_name` as they are spelled `among` the data's names.

    A former name stays on one row of its turbine, and is dropped if it is the present one.
    """
    owners = _owners(turbines, among, label)
    names = turbines["turbine"].to_list()
    present = matched(names, _without_spellings_of(owners, among))
    former = matched(owners, _without_spellings_of(names, among))
    claimed = {spelling: name for name, spelling in present.items()}
    for name, spelling in former.items():
        if claimed.get(spelling, owners[name]) != owners[name]:
            raise InputError(
                f"{label}: the data's {spelling} could be {claimed[spelling]}, or {owners[name]} "
                f"under its former name {name}. Spell the names in the list as the data do."
            )
    former = {name: spelling for name, spelling in former.items() if spelling not in claimed}
    former_name = pl.col("former_name")
    is_kept = former_name.is_in(list(owners)) & former_name.is_first_distinct()
    return turbines.with_columns(
        pl.col("turbine").replace(present), pl.when(is_kept).then(former_name.replace(former))
    )


def _without_spellings_of(names: Iterable[str], among: Sequence[str]) -> list[str]:
    keys = set(map(name_key, names))
    return [other for other in among if name_key(other) not in keys]


def _owners(turbines: pl.DataFrame, among: Sequence[str], label: str) -> dict[str, str]:
    """The turbine that had each former name. Refuses a name that two could lay claim to."""
    listed_by_key = {name_key(name): name for name in turbines["turbine"]}
    claims: dict[tuple[str, ...], tuple[str, str]] = {}
    for turbine, former in turbines.select("turbine", "former_name").drop_nulls().rows():
        key = name_key(former)
        if key == name_key(turbine):
            continue
        if SEVERAL_NAMES.search(former) and among and former not in among:
            raise InputError(
                f"{label}: {turbine} has several former names in one cell, {former!r}. Give it a "
                "row for each, and the later row the day of the renaming under commissioned."
            )
        if key in listed_by_key:
            raise InputError(
                f"{label}: {turbine} has the former name {former}, but {listed_by_key[key]} is "
                "listed as a turbine of its own. If they are one turbine, remove that row. If the "
                "name passed from one to the other, rename it in the older exports."
            )
        _, owner = claims.setdefault(key, (former, turbine))
        if owner != turbine:
            raise InputError(
                f"{label}: {listed([owner, turbine])} both have the former name {former}. Leave it "
                "with the turbine whose records bear it."
            )
    return dict(claims.values())
