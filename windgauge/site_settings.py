"""`site.toml`: read with errors that name the key, written with comments for people."""

import tomllib
from pathlib import Path
from typing import Self

import tomlkit
from pydantic import BaseModel, Field, ValidationError, field_validator, model_validator

from windgauge.cleaning.exclusions import Exclusion
from windgauge.cleaning.rules import CleaningRules
from windgauge.controls.request import ControlsRequest
from windgauge.curves.request import CurvesRequest
from windgauge.errors import InputError, explain
from windgauge.files import write_whole
from windgauge.irradiance.request import IrradianceRequest
from windgauge.monitor.request import MonitorRequest
from windgauge.nightly_settings import EXAMPLES, NamedCampaign, NightlyRules
from windgauge.options import Settings
from windgauge.readers.options import Dialect, Format, ReadingOptions
from windgauge.weather_power.request import WeatherPowerRequest


class Sources(Settings):
    paths: list[str] = Field(
        min_length=1, description="Files, folders or globs. Relative ones start at this file."
    )
    turbines: str | None = Field(None, description="The turbine list: positions and ratings.")
    stations: str | None = Field(
        None, description="The station list, for a site of weather stations and not of turbines."
    )
    weather: list[str] = Field([], description="Mast, reanalysis or forecast files.")
    credit: str | None = Field(None, description="A line of credit for the foot of each report.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.stations and (self.turbines or self.weather):
            raise ValueError("a site has stations, or else turbines and weather; make two sites")
        return self


class SiteSettings(Settings):
    data: Sources
    reading: ReadingOptions = ReadingOptions()
    weather_reading: Dialect | None = None
    cleaning: CleaningRules = CleaningRules()
    nightly: NightlyRules = NightlyRules()
    controls: ControlsRequest | None = None
    weather_power: WeatherPowerRequest | None = None
    irradiance: IrradianceRequest | None = None
    curves: CurvesRequest | None = None
    monitor: MonitorRequest | None = None
    campaigns: list[NamedCampaign] = Field(default_factory=list)
    exclusions: list[Exclusion] = Field(default_factory=list)

    @field_validator("campaigns")
    @classmethod
    def _named_apart(cls, campaigns: list[NamedCampaign]) -> list[NamedCampaign]:
        names = [*cls.model_fields, *(campaign.name for campaign in campaigns)]
        if len({*names}) < len(names):
            raise ValueError("give each campaign a name of its own, and not an analysis's")
        return campaigns


def read_settings(path: Path) -> SiteSettings:
    try:
        return SiteSettings.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}. Correct it there.") from None
    except ValidationError as error:
        raise InputError(f"{path} has a mistake. {explain(error)}. Correct it there.") from None


def write_settings(path: Path, settings: SiteSettings) -> None:
    sections = (_section(name, value) for name, value in settings if isinstance(value, BaseModel))
    formats = "".join(map(_format, settings.reading.formats))
    opening = "# Edit freely: the next run picks it up.\n\n"
    write_whole(path, opening + "\n".join(sections) + formats + EXAMPLES)


def _format(decided: Format) -> str:
    lines = [
        "\n# How files with these headings are read. Correct it here; [reading] overrides it.",
        "[[reading.formats]]",
    ]
    values = decided.model_dump(exclude_defaults=True)
    keys = dict.fromkeys(["example", "headings", "seen", *values])
    lines += [f"{key} = {_toml(values[key])}" for key in keys if key in values]
    return "\n".join(lines) + "\n"


def _section(name: str, section: BaseModel) -> str:
    """Each setting under its description; those left at their default are commented out."""
    lines = [f"[{name}]"]
    values = section.model_dump(mode="json")
    for key, field in type(section).model_fields.items():
        if key == "formats":  # they follow as tables of their own
            continue
        value = values[key]
        is_default = value == field.get_default(call_default_factory=True)
        written = "…" if value is None else _toml(value)
        lines += [f"# {field.description}", f"{'# ' * is_default}{key} = {written}"]
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update(value)
        return table.as_string()
    return str(tomlkit.item(value).as_string())
