"""The ledger's words. In lower case, a member's name is what the tables hold."""

from enum import IntEnum

from windgauge.data.categories import CATEGORIES


class Status(IntEnum):
    """What the cleaning made of a record. `sql/features/production.sql` gives these numbers."""

    NO_DATA = 0
    NORMAL = 1
    OUTLIER = 2  # far from its power curve
    UNJUDGED = 3  # its power counts, but is too coarse or doubtful to judge or to learn from
    STOPPED = 4
    HELD_BRIEFLY = 5  # flat or pitched out, in no episode of the survey
    CAPPED = 6  # with the rest of the farm
    DERATED = 7
    ICED = 8
    EXCLUDED = 9
    IN_MODE = 10  # on a schedule


class Kind(IntEnum):
    """What kind of spell a record belongs to. Each kind has one cause."""

    NONE = 0
    STOP = 1
    CAP = 2
    DERATE = 3
    MODE = 4
    ICING = 5
    SHORTFALL = 6
    GAP = 7
    EXCLUDED = 8


CAUSE_BY_KIND = {
    "stop": "downtime",
    "cap": "curtailment",
    "derate": "curtailment",
    "mode": "curtailment",
    "icing": "icing",
    "shortfall": "underperformance",
    "gap": "no_data",
    "excluded": "excluded",
}
KNOWN_LOSSES = ("downtime", "curtailment", "icing", "underperformance")
CURTAILED_KINDS = (Kind.CAP, Kind.DERATE, Kind.MODE)


class Evidence(IntEnum):
    """What settled a record's cause."""

    NONE = 0
    ANALYST = 1
    LOG_CATEGORY = 2
    SET_POINT = 3
    SURVEY = 4
    LOG_WORDS = 5
    STATUS_FLAG = 6
    NO_CALM = 7  # nothing on the farm showed the wind, but the standstill cannot have been a calm
    ALL_ZEROS = 8  # as a stop shows when the sensors lose their supply, or a logger fills a gap
    COMPARISON = 9  # with the turbine's own earlier running


class Source(IntEnum):
    """What gave a record's potential, from the best to the worst."""

    OWN_POWER = 0  # it lost nothing
    NEIGHBOURS = 1
    OWN_WIND = 2
    FARM_WIND = 3  # the other turbines' anemometers
    WEATHER = 4
    FARM_LOAD = 5  # the other turbines' share of their ratings, for one that has hardly run
    USUAL_POWER = 6  # its mean in that calendar month
    UNKNOWN = 7  # nothing shows how much it lost


WEAK_SOURCES = (Source.WEATHER, Source.FARM_LOAD, Source.USUAL_POWER, Source.UNKNOWN)
SOURCE_WORDS = {
    "own_power": "its own power",
    "neighbours": "running neighbours",
    "own_wind": "the turbine's anemometer",
    "farm_wind": "the other anemometers",
    "weather": "the weather file alone",
    "farm_load": "the other turbines' load, with no record of its own to go by",
    "usual_power": "the usual power for the time of year",
    "unknown": "nothing that shows the wind",
}

# Each category's place in `CATEGORIES`, which is also its priority.
CATEGORY = {name: number for number, name in enumerate(CATEGORIES)}
NO_CATEGORY = -1


def weak_basis(source: str) -> str:
    """What an event that is marked as weak rests on, whose main source may be a sound one."""
    if Source[source.upper()] in WEAK_SOURCES:
        return SOURCE_WORDS[source]
    return f"{SOURCE_WORDS[source]} for only a part of the time"


def names_of(terms: type[IntEnum]) -> list[str | None]:
    """By number, as the tables spell them. `NONE` is null."""
    return [None if term.name == "NONE" else term.name.lower() for term in terms]
