"""Time zones as people write them."""

import re
from functools import cache
from zoneinfo import available_timezones

OFFSET = r"(?:utc|gmt)?\s*([+-])\s*(\d{1,2})(?::?(\d\d))?"
# After a time, each of these is one fixed offset.
ABBREVIATION_HOURS = {"z": 0, "utc": 0, "gmt": 0, "ut": 0, "wet": 0, "west": 1, "bst": 1}
ABBREVIATION_HOURS |= {"cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}


def offset_minutes(text: str) -> int | None:
    text = text.strip().casefold().replace("−", "-")
    if text in ABBREVIATION_HOURS:
        return 60 * ABBREVIATION_HOURS[text]
    if (found := re.fullmatch(OFFSET, text)) and int(found[2]) <= 14 and int(found[3] or 0) < 60:
        return (60 * int(found[2]) + int(found[3] or 0)) * (-1 if found[1] == "-" else 1)
    return None


def zone_named(text: str) -> str | None:
    """An IANA name, UTC, or a fixed offset written as UTC+01:00; None for anything else."""
    if (known := _known().get(text.strip().casefold())) and known not in ("GMT", "GMT+0", "GMT-0"):
        return known
    if (minutes := offset_minutes(text)) is None:
        return None
    hours, rest = divmod(abs(minutes), 60)
    return f"UTC{'-' if minutes < 0 else '+'}{hours:02d}:{rest:02d}" if minutes else "UTC"


def fixed_minutes(zone: str) -> int | None:
    """The offset of a result of `zone_named`, if it has just one."""
    return offset_minutes(zone) if zone.startswith("UTC") else None


@cache
def _known() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones() - {"Factory", "localtime"}}
