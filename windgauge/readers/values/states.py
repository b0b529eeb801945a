"""Whether a state, a category or a log's message says that the turbine is stopped."""

import re
from functools import lru_cache

import polars as pl

from windgauge.readers.headings.parts import CASE_PIECES, EAST_ASIAN
from windgauge.readers.headings.vocabulary import Vocabulary, tokens

CACHED_LABELS = 50_000
LONGEST_LABEL = 300


@lru_cache(CACHED_LABELS)
def says_stopped(label: str, words: Vocabulary) -> bool | None:
    """By the lists of words in names.toml. None where the label has none of them."""
    label = label[:LONGEST_LABEL]
    if label.casefold() in words.words["harmless"]:
        return False
    spaced = " ".join(tokens(" ".join(CASE_PIECES.findall(label))))

    def has(kind: str) -> bool:
        return bool(_any_of(kind, words).search(spaced))

    if has("waiting") or has("mild"):
        return False
    if has("stopped"):
        return None if has("negations") else True
    if has("running"):
        return has("negations")
    return None


@lru_cache(CACHED_LABELS)
def says_calm(label: str, words: Vocabulary) -> bool:
    """Whether it says that the wind is too light, and no more: `No wind signal` is a fault."""
    compared = label[:LONGEST_LABEL].replace("<", " below ").replace(">", " above ")
    spaced = " ".join(tokens(" ".join(CASE_PIECES.findall(compared))))
    rest, calms = _any_of("calm", words).subn(" ", spaced)
    return bool(calms) and not _any_of("beside_calm", words).sub("", rest).strip()


@lru_cache
def _any_of(kind: str, words: Vocabulary) -> re.Pattern[str]:
    """Whole words, but anywhere in a script that has no spaces. The longest is tried first."""
    patterns = []
    for phrase in sorted(words.words[kind], key=lambda phrase: (-len(phrase), phrase)):
        escaped = re.escape(" ".join(tokens(phrase)))
        patterns.append(escaped if EAST_ASIAN.search(phrase) else rf"\b{escaped}\b")
    return re.compile("|".join(patterns))


def are_normal(cells: pl.Series, words: Vocabulary) -> pl.Series:
    """A column of states as true, false, or null where its words do not say."""
    labels = cells.cast(pl.String).str.strip_chars()
    stopped = {label: says_stopped(label, words) for label in labels.drop_nulls().unique()}
    return ~labels.replace_strict(stopped, default=None, return_dtype=pl.Boolean).cast(pl.Boolean)
