"""The headings under which a turbine list gives a turbine's life."""

import re
from functools import lru_cache

from windgauge.data.columns import LIFE
from windgauge.readers.headings.parts import BRACKETS, CACHED_HEADINGS, CASE_PIECES
from windgauge.readers.headings.vocabulary import CLOCK_PATTERN, LONGEST_HEADING, Vocabulary, tokens

SPLIT_PREFIX = re.compile(r"\bde (?=com)")  # in "de-commissioned" it is no filler
GLUED_ENDING = re.compile(r"(?<=..)(s?datum|s?jahr|date|year|日期|时间)$")


@lru_cache(CACHED_HEADINGS)
def life_heading(heading: str, words: Vocabulary) -> str | None:
    """The column of `LIFE` that it names. A planned or an expected date names none."""
    if len(heading) > LONGEST_HEADING:
        return None
    without_pattern = BRACKETS.sub(
        lambda note: " " if CLOCK_PATTERN.fullmatch(note[1].strip()) else note[0], heading
    )
    return _names_by_stem(words).get(_stem(without_pattern, words))


@lru_cache
def _names_by_stem(words: Vocabulary) -> dict[str, str]:
    return {_stem(heading, words): name for name in LIFE for heading in words.words[name]}


@lru_cache
def _fillers(words: Vocabulary) -> set[str]:
    return {word for filler in words.words["beside_life"] for word in tokens(filler)}


def _stem(heading: str, words: Vocabulary) -> str:
    spaced = SPLIT_PREFIX.sub("de", " ".join(tokens(" ".join(CASE_PIECES.findall(heading)))))
    telling = [word for word in spaced.split() if word not in _fillers(words)]
    return GLUED_ENDING.sub("", "".join(telling))
