"""Dates that may be as vague as a month or a year."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from windgauge.readers.time import stamps

YEAR = re.compile(r"(?P<year>\d{4})(?:\.0|年)?")
MONTHS = (
    re.compile(r"(?P<year>\d{4})(?:[-/年] ?|\.(?=\d\d)|(?=\d\d))(?P<month>\d\d?)月?"),
    re.compile(r"(?P<month>\d\d?)[-/.](?P<year>\d{4})"),
    re.compile(r"(?P<month>[^\W\d]+)[-/., ]+(?:de )?(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/ ](?P<month>[^\W\d]+)"),
)
OFFSET = r"(:\d\d(?:\.\d+)?) ?(?:[zZ]|[-+]\d\d:?\d\d)$"
# What databases write for a date that there is none of.
NO_DATE = re.compile(r"(?<![\d.])(9999|0000|1899|1900)(?!\d)|^(0(\.0)?|99991231|2958465)$")


@dataclass(frozen=True)
class Day:
    """A day that lies from `earliest` to `latest`. They differ for a bare month or year."""

    earliest: date
    latest: date


def parse_days(cells: pl.Series, order: str | None) -> list[Day | None]:
    """Each text as the day that it shows, whatever its time and zone. None if it shows none."""
    local = cells.str.replace(OFFSET, "${1}")
    whole = stamps.parse_stamps(local, order or "dmy")["clock"].dt.date()
    return [
        _period(cell or "") or (Day(day, day) if day else None)
        for cell, day in zip(cells, whole, strict=True)
    ]


def _period(cell: str) -> Day | None:
    """A bare year or month, from its first day to the first day after it."""
    matches = (form.fullmatch(cell.lower()) for form in (YEAR, *MONTHS))
    match = next(filter(None, matches), None)
    if match is None:
        return None
    year = int(match["year"])
    if len(match["year"]) == 2:
        year += 2000 if year < stamps.CENTURY_PIVOT else 1900
    if not stamps.YEARS[0] <= year <= stamps.YEARS[1]:
        return None
    written = match.groupdict().get("month")
    if written is None:
        return Day(date(year, 1, 1), date(year + 1, 1, 1))
    month = int(written) if written.isdecimal() else stamps.MONTH_NUMBERS.get(written, 0)
    if not 1 <= month <= 12:
        return None
    first = date(year, month, 1)
    return Day(first, (first + timedelta(days=31)).replace(day=1))
