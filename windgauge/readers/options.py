"""What a user can tell the reader about their files."""

import codecs
from typing import Literal, Self

from pydantic import Field, field_validator

from windgauge.config.options import Settings
from windgauge.data import columns as canonical
from windgauge.readers.time.zones import zone_named
from windgauge.readers.values import units as known_units

# The canonical columns for which a user can name a heading or a unit.
NAMEABLE: tuple[str, ...] = (*canonical.SCADA, "date", *canonical.TURBINE_FACTS, *canonical.EVENT)
NAMEABLE += ("wind_direction_std_deg", "u_ms", "v_ms")
NAMEABLE += tuple(name for name in canonical.OBSERVATIONS if name not in NAMEABLE)


# Warehouses store the repr and JSON of these models, so their names and fields must not change.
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

    def sentence(self) -> str:
        """These decisions in words, for the user to check."""
        phrases = []
        for name, heading in self.columns.items():
            unit = f" in {self.units[name]}" if name in self.units else ""
            phrases.append(f"{name} from {heading!r}{unit}")
        columns = ", ".join(phrases) or "a status log"
        return f"Files like {self.example}: {columns}; {self.seen}."


class ReadingOptions(Dialect):
    formats: list[Format] = Field(default_factory=list)

    def format_for(self, headings: str) -> Dialect:
        """What is pinned for the tables with this fingerprint of headings, which may be nothing."""
        return next((pinned for pinned in self.formats if pinned.headings == headings), Dialect())

    def with_formats(self, formats: list[Format]) -> Self:
        """A copy with these formats in place of its own."""
        return self.model_copy(update={"formats": formats})
