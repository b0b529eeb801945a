"""What a user can tell the reader about their files."""

import codecs
from fnmatch import fnmatchcase
from pathlib import PurePath
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator

from windgauge.config.options import Day, Names, Settings
from windgauge.data import columns as canonical
from windgauge.readers.time.zones import zone_named
from windgauge.readers.values import units as known_units

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=360)]

# The canonical columns for which a user can name a heading or a unit.
NAMEABLE: tuple[str, ...] = (*canonical.SCADA, "date", *canonical.TURBINE_FACTS, *canonical.EVENT)
NAMEABLE += ("wind_direction_std_deg", "u_ms", "v_ms", "state", "duration", *canonical.LIFE)
NAMEABLE += tuple(name for name in canonical.OBSERVATIONS if name not in NAMEABLE)


# Warehouses store the repr and JSON of these models, so their names and fields must not change.
# A further field stays out of the repr, and out of the JSON while it has its default.
# A class docstring would become the description in their schema.
class Dialect(Settings):
    timezone: str | None = Field(
        None, description="The zone of times that carry none: Europe/Berlin, UTC+1. Else UTC."
    )
    stamps: Literal["start", "end"] | None = Field(
        None, description="Which end of its interval a time marks: start or end."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="How to read 04/03/22: dmy, mdy or ymd."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where a file's numbers leave it open."
    )
    encoding: str | None = Field(
        None, description="The code page of files that are not Unicode, such as cp1250."
    )
    columns: dict[str, str] = Field(
        default_factory=dict,
        description='Canonical name = your heading: {power_kw = "P_avg"}. "" ignores a signal.',
    )
    units: dict[str, str] = Field(
        default_factory=dict, description='Canonical name = your unit: {power_kw = "MW"}.'
    )
    hub_height_m: float | None = Field(
        None,
        gt=0,
        le=300,
        repr=False,
        description="Of a weather file's heights, the one nearest to this is taken. Else 100.",
    )
    position: tuple[Latitude, Longitude] | None = Field(
        None,
        repr=False,
        description="Latitude and longitude, to choose among grid points. Else the turbines'.",
    )
    first_day: Day | None = Field(
        None, repr=False, description="The date of day 1, in a file that only counts its days."
    )
    stops: Names = Field(
        [], repr=False, description='The categories or messages in a log that are stops, or "all".'
    )
    running: Names = Field(
        [], repr=False, description="The categories or messages in a log that are no stops."
    )

    @field_validator("position", mode="before")
    @classmethod
    def _two_numbers(cls, position: object) -> object:
        if isinstance(position, str) and position.count(",") != 1:
            raise ValueError(f"{position!r} is no position; write it as 48.45,5.59")
        return position.split(",") if isinstance(position, str) else position

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        if zone is not None and not zone_named(zone):
            raise ValueError(f"{zone!r} is no time zone; use one like Europe/Berlin or UTC+1")
        return zone and zone_named(zone)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            b"a".decode(encoding or "ascii", "replace")
        except (LookupError, ValueError):
            raise ValueError(f"{encoding!r} is no text encoding; use one like cp1252") from None
        return encoding and codecs.lookup(encoding).name

    @field_validator("columns", "units")
    @classmethod
    def _known_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        for name in columns:
            if name not in NAMEABLE:
                choices = ", ".join(NAMEABLE)
                raise ValueError(f"{name!r} is no canonical column; choose from {choices}")
        return columns

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        for name, unit in units.items():
            if not known_units.unit_of(name, unit):
                choices = ", ".join(known_units.choices(name)) or "none"
                raise ValueError(f"{unit!r} is no unit of {name}; choose from {choices}")
        return units

    def over(self, other: "Dialect") -> "Dialect":
        """These settings, with the other's wherever these are silent."""
        merged = {key: getattr(self, key) or getattr(other, key) for key in Dialect.model_fields}
        merged["columns"] = other.columns | self.columns
        merged["units"] = other.units | self.units
        return Dialect.model_construct(**merged)


class Format(Dialect):
    """What was decided about the tables that have these headings."""

    headings: str = Field(description="A fingerprint of them.")
    example: str = ""
    seen: str = Field("", description="What was found in that file, for the record.")
    by_parts: bool = Field(False, description="Whether headings are also read from their parts.")

    def sentence(self) -> str:
        """These decisions in words, for the user to check."""
        phrases = []
        for name, heading in self.columns.items():
            unit = f" in {self.units[name]}" if name in self.units else ""
            phrases.append(f"{name} from {heading!r}{unit}")
        if not self.seen:
            return f"Files like {self.example}: read as you answered."
        columns = ", ".join(phrases) or "a status log"
        return f"Files like {self.example}: {columns}; {self.seen}."


class FileRule(Dialect):
    """Settings for the files whose name, or the end of whose path, fits a pattern."""

    match: str = Field(min_length=1, description="A file's name, or a pattern such as mast*.csv.")

    def fits(self, file: PurePath) -> bool:
        path = file.as_posix().casefold()
        pattern = self.match.replace("\\", "/").removeprefix("./").casefold()
        is_named = path == pattern or path.endswith(f"/{pattern}")
        depth = pattern.count("/") + 1
        return is_named or fnmatchcase("/".join(path.split("/")[-depth:]), pattern)


class ReadingOptions(Dialect):
    formats: list[Format] = Field(default_factory=list)
    files: list[FileRule] = Field([], repr=False)

    def format_for(self, headings: str) -> Format:
        """What is pinned for the tables with this fingerprint of headings, which may be nothing."""
        matching = (pinned for pinned in self.formats if pinned.headings == headings)
        return next(matching, Format(headings=headings))

    def only_for(self, file: PurePath) -> Dialect:
        """What the rules for single files say of this one. A later rule overrules an earlier."""
        told = Dialect()
        for rule in self.files:
            if rule.fits(file):
                told = rule.over(told)
        return told

    def for_file(self, file: PurePath) -> Self:
        """These options, under the rules that fit this file."""
        return self.model_copy(update=dict(self.only_for(file).over(self)))

    def with_answer(self, headings: str, file: str, answer: Dialect) -> Self:
        """With the answer to a question about this file kept for all tables with its headings."""
        earlier = self.format_for(headings)
        answered = Format(
            **dict(answer.over(earlier)), headings=headings, example=file, by_parts=True
        )
        others = [pinned for pinned in self.formats if pinned.headings != headings]
        return self.with_formats([*others, answered])

    def with_formats(self, formats: list[Format]) -> Self:
        """A copy with these formats in place of its own."""
        return self.model_copy(update={"formats": formats})
