"""What a log's words say of a stop's cause, and of whose it is. They are the weakest evidence."""

import re
from enum import IntEnum
from functools import cache


class Says(IntEnum):
    NOTHING = 0
    CALM = 1
    STORM = 2
    ICE = 3
    CURTAILMENT = 4


# "Ice sensor cable fault" is a fault, whatever else it names.
FAULT = re.compile(
    r"(?i)\b(fault|faulty|fail\w*|error|defect\w*|broken|timeout|erreur|d[ée]faut|fallo|aver[ií]a)\b"
    r"|fehler|störung|defekt|故障"
)
WORDS = {
    Says.ICE: re.compile(
        r"(?i)\b(ice|icing|iced|eis|eis\w*ung|eisansatz|vereisung|givre|glace|hielo)\b|结冰"
    ),
    Says.CURTAILMENT: re.compile(
        r"(?i)\b(curtail\w*|de-?rat(e|ed|ing)|power (limit|reduc)\w*|redispatch\w*|bridage"
        r"|negative pric\w*|einspeisemanagement|eisman|abregel\w*)\b|限电|限功率"
    ),
    Says.STORM: re.compile(
        r"(?i)\b(storm|sturm\w*|tempête|cut.?out|(high|max\w*\.?|strong) wind\w*"
        r"|wind\w* (speed )?(>|too high))|大风"
    ),
    Says.CALM: re.compile(
        r"(?i)\b(calm|lull|flaute|windstille|(low|no|light|insufficient|too little) wind"
        r"|(absence|lack) of wind|wait\w* (for )?wind|wind\w* (speed )?(<|too low|below)"
        r"|wenig wind|schwachwind|vent faible|manque de vent|viento bajo)|小风|待风"
    ),
}
WHOLE_FARM = re.compile(
    r"(?i)\*|all( (turbines|wtgs?|wecs?|units))?|(whole |entire )?(wind ?)?(farm|park|plant|site)"
    r"|wf|wpp|alle( anlagen)?|gesamt|parc( éolien)?|tou(te)?s|parque|tod[oa]s|全场"
)


def means_whole_farm(name: str) -> bool:
    """Of a name in a log's column of turbines that is no turbine's."""
    return bool(WHOLE_FARM.fullmatch(name.strip()))


@cache
def says(message: str | None) -> Says:
    if not message or FAULT.search(message):
        return Says.NOTHING
    return next(
        (meaning for meaning, words in WORDS.items() if words.search(message)), Says.NOTHING
    )
