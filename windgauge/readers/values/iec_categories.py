"""The information categories of IEC 61400-26, as logs spell them."""

import re
from functools import lru_cache

from windgauge.readers.headings.parts import plain

CACHED_LABELS = 10_000
LONGEST_LABEL = 120
# Over a label's letters alone: the name with its usual abbreviations, then the standard's code.
# A code may go on with the letters of an optional sub-category.
SPELLINGS = {
    "full_performance": r"fullperf(ormance)?|iao[gs]fp",
    "partial_performance": r"part(ial)?perf(ormance)?|iao[gs]pp[a-z]{0,2}",
    "technical_standby": r"tech(n|nical)?(standby|stby)|iao(ng|os)ts",
    "out_of_environmental_specification": (
        r"out(side)?(of)?env(ir|iron|ironment|ironmental)?(specs?|specifications?)?"
        r"|iao(ng|os)en[co]?"
    ),
    "requested_shutdown": r"req(uested)?shutdown|iao(ng|os)rs",
    "out_of_electrical_specification": (
        r"out(side)?(of)?el(ec|ect|ectr|ectric|ectrical)?(specs?|specifications?)?|iao(ng|os)el"
    ),
    "scheduled_maintenance": r"sched(uled)?maint(enance)?|ianosm",
    "planned_corrective_action": r"plan(ned)?corr(ective)?act(ions?)?|ianopca[a-z]?",
    "forced_outage": r"forcedoutages?|ianofo[a-z]?",
    "suspended": r"suspended|ianos[spf]?",
    "force_majeure": r"forcemajeure?|iafm",
    "information_unavailable": r"info(rmation)?(un|not)avail(able)?|iu",
}
# These could mean anything, so they count only in a column that is known to hold categories.
INITIALS = {
    "fp": "full_performance",
    "pp": "partial_performance",
    "ts": "technical_standby",
    "en": "out_of_environmental_specification",
    "rs": "requested_shutdown",
    "el": "out_of_electrical_specification",
    "sm": "scheduled_maintenance",
    "pca": "planned_corrective_action",
    "fo": "forced_outage",
    "fm": "force_majeure",
}
# What sets a category apart from its code, its parent or its sub-category.
SEPARATORS = re.compile(r"[()\[\]{}:;,/>|–—]| - ")
CALM_WINDS = re.compile(r"iao(ng|os)enc|calm(winds?)?")


@lru_cache(CACHED_LABELS)
def category_of(label: str, *, by_initials: bool = False) -> str | None:
    """The key of the one category that the label names, or None."""
    if len(label) > LONGEST_LABEL:
        return None
    pieces = _pieces(label)
    named = {
        category
        for category, spelling in SPELLINGS.items()
        if any(re.fullmatch(spelling, piece) for piece in pieces)
    }
    if by_initials and not named:
        return INITIALS.get(_letters(label))
    if len(named) != 1:
        return "suspended" if pieces[1] == "suspended" else None  # work that was suspended
    return named.pop()


def names_calm_winds(label: str) -> bool:
    """Whether a category's label gives the standard's sub-category for too light a wind."""
    return any(map(CALM_WINDS.fullmatch, _pieces(label)))


def _pieces(label: str) -> list[str]:
    """The letters of the whole label, and then those of each of its pieces."""
    return [_letters(piece) for piece in (label, *SEPARATORS.split(label))]


def _letters(text: str) -> str:
    return re.sub(r"[\W\d_]", "", plain(text))
