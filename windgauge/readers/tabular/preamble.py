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
LONGEST_LINE = 300  # characters; bounds the time that the patterns take


@dataclass(frozen=True)
class Preamble:
    """The turbine, the time zone and the stamps' convention, where a file's comments give them."""

    turbine: str | None = None
    zone: str | None = None  # as written
    stamps_end: bool = False

    @classmethod
    def of(cls, lines: list[str], words: Vocabulary) -> "Preamble":
        """Read lines such as `# Turbine: T01` and `Times are in UTC+1`."""
        turbine = None
        zone = None
        lines = [line.lstrip("#%/* \t")[:LONGEST_LINE].strip() for line in lines]
        for line in lines:
            pair = PAIR.fullmatch(line)
            if pair:
                key = pair[1].strip()
                value = pair[2].strip(' ",;')
                meaning = words.meaning(key)
                if meaning and meaning.name == "turbine" and meaning.rank < WEAK:
                    turbine = turbine or value
                elif ZONE_KEY.fullmatch(key):
                    zone = value
            stated = ALL_IN.search(line)
            if stated:
                zone = zone or stated[1].rstrip(".,)")
        return cls(turbine, zone, any(STAMPS_END.search(line) for line in lines))
