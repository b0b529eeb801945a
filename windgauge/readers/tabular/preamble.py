"""What the lines above a table say about it."""

import re
from dataclasses import dataclass

from windgauge.readers.headings.vocabulary import WEAK, Vocabulary

PAIR = re.compile(r"([^:=,：]{1,30})[:=,：][\s,]*(.+)")
ZONE_KEY = re.compile(r"(?i)time ?zone|zeitzone|fuseau( horaire)?|zona horaria|时区|tz")
ALL_IN = re.compile(
    r"(?i)\b(?:times?|timestamps?|dates?) (?:are |is )?(?:given )?in (utc\S*|\w+/\w+)"
)
STAMPS_END = re.compile(
    r"(?i)\b(time ?stamps?|times?|stamps?)\b.{0,40}\bend of (the |each )?[\w -]{0,20}"
    r"(interval|period|time step)|^(time ?)?stamps?( convention| position)?\W+end$"
    r"|\b(interval|period)[ -]ending\b|intervallende|ende des intervalls"
    r"|fin de (l'intervalle|période)"
)


@dataclass(frozen=True)
class Preamble:
    turbine: str | None = None
    zone: str | None = None  # as written
    stamps_end: bool = False

    @classmethod
    def of(cls, lines: list[str], words: Vocabulary) -> "Preamble":
        turbine = zone = None
        lines = [line.lstrip("#%/* \t")[:300].strip() for line in lines]
        for line in lines:
            if pair := PAIR.fullmatch(line):
                key, value = pair[1].strip(), pair[2].strip(' ",;')
                meaning = words.meaning(key)
                if meaning and meaning.name == "turbine" and meaning.rank < WEAK:
                    turbine = turbine or value
                elif ZONE_KEY.fullmatch(key):
                    zone = value
            if stated := ALL_IN.search(line):
                zone = zone or stated[1].rstrip(".,)")
        return cls(turbine, zone, any(STAMPS_END.search(line) for line in lines))
