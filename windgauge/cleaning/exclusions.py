"""Periods that an analyst has set aside, or has kept against the cleaning's judgement."""

import unicodedata
from collections.abc import Iterable
from datetime import datetime, time
from typing import Self

from pydantic import Field, field_validator, model_validator

from windgauge.config.options import Moment, Names, Settings
from windgauge.data.errors import listed

# Characters that a terminal obeys instead of printing: controls, and marks that reverse the text.
CONTROL_CATEGORIES = ("Cc", "Cf")


class Exclusion(Settings):
    """One entry of `[[exclusions]]` in `site.toml`. It covers every record that it overlaps."""

    turbines: Names = Field([], description="Left empty, it covers all turbines.")
    start: Moment = Field(description="First moment covered (UTC).")
    end: Moment = Field(description="First moment no longer covered (UTC).")
    why: str = Field(min_length=1, description="The reason, which every report shows.")
    keep: bool = Field(False, description="true keeps records that the cleaning set aside.")

    @field_validator("why")
    @classmethod
    def _says_something(cls, why: str) -> str:
        if not why.strip():
            raise ValueError("it is blank; give the reason in a few words")
        return why

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start >= self.end:
            raise ValueError("the end is not after the start; give a later --end")
        return self

    def overlaps(self, start: datetime | None, end: datetime | None) -> bool:
        """Whether it touches that period. None leaves a side of the period open."""
        ends_before = start is not None and self.end <= start
        begins_after = end is not None and self.start >= end
        return not (ends_before or begins_after)

    def sentence(self) -> str:
        """One line that is safe to print, whatever the reason holds."""
        action = "kept" if self.keep else "excluded"
        turbines = listed(self.turbines) or "all"
        period = f"from {moment_text(self.start)} until {moment_text(self.end)} UTC"
        return printable(f"{turbines} {action} {period}: {self.why}")


class NumberedExclusion(Exclusion):
    """An exclusion as results show it."""

    number: int = Field(description="Its place in the site's list, from 1. `--undo` takes it.")


def numbered(exclusions: Iterable[Exclusion]) -> list[NumberedExclusion]:
    """Each exclusion with its place in the list."""
    return [
        NumberedExclusion(number=number, **exclusion.model_dump())
        for number, exclusion in enumerate(exclusions, start=1)
    ]


def overlapping(
    exclusions: Iterable[Exclusion], start: datetime | None, end: datetime | None
) -> list[NumberedExclusion]:
    """Those that touch a period, under their numbers in the whole list."""
    return [exclusion for exclusion in numbered(exclusions) if exclusion.overlaps(start, end)]


def moment_text(moment: datetime) -> str:
    """A UTC moment with no more digits than it needs."""
    if moment.time() == time.min:
        return moment.date().isoformat()
    precision = "auto" if moment.second or moment.microsecond else "minutes"
    return moment.replace(tzinfo=None).isoformat(sep=" ", timespec=precision)


def printable(text: str) -> str:
    """The text on one line, with each control character spelled out, such as `\\x1b`."""
    one_line = " ".join(text.split())
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in CONTROL_CATEGORIES else letter
        for letter in one_line
    )
