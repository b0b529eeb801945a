"""Working out how files were read before format 5, which stored only the options' fingerprint.

`site.toml` still says what `init` saw in each kind of file. If a zone, stamp convention or unit has
been edited since, the earlier options are found by trying edits until the fingerprint fits.
"""

import re
from collections.abc import Iterator
from itertools import product
from typing import TypeVar
from zoneinfo import available_timezones

from windgauge.config.site_settings import SiteSettings
from windgauge.config.sources import reading_fingerprint
from windgauge.readers.interpretation import AppliedUnit, Interpretation
from windgauge.readers.options import Dialect, Format, ReadingOptions
from windgauge.readers.time.zones import zone_named
from windgauge.readers.values import units

DialectT = TypeVar("DialectT", bound=Dialect)

UTC_OFFSETS_HOURS = range(-12, 15)  # the world's clocks run from UTC-12 to UTC+14
SEEN_ZONE = re.compile(r"times like .* in ([A-Za-z][\w/+:-]*)")
SEEN_STEP = re.compile(r"every ([\d.]+) minutes")


def recovered(settings: SiteSettings, fingerprint: str) -> dict[str, Interpretation]:
    """By raw table, how its files were read. A table is missing where that cannot be told."""
    earlier = _settings_with_fingerprint(settings, fingerprint)
    if earlier is None:
        return {}
    options = earlier.reading
    formats = [pinned for pinned in options.formats if SEEN_STEP.search(pinned.seen)]
    interpretations = [_interpretation(pinned).under(options) for pinned in formats]
    if not interpretations or not all(
        _agree(interpretations[0], other) for other in interpretations
    ):
        return {}  # nothing says which of these formats a file that is gone had
    return {"raw.observations" if settings.data.stations else "raw.scada": interpretations[0]}


def _settings_with_fingerprint(settings: SiteSettings, fingerprint: str) -> SiteSettings | None:
    for candidate in _earlier_settings(settings):
        if reading_fingerprint(candidate) == fingerprint:
            return candidate
    return None


def _interpretation(pinned: Format) -> Interpretation:
    """How files of this format were read, going by what `init` wrote down of them."""
    zone = SEEN_ZONE.search(pinned.seen)
    step = SEEN_STEP.search(pinned.seen)
    is_knmi = (
        pinned.columns.get("date", "").upper() == "YYYYMMDD"
        and "irradiance_w_m2" not in pinned.units
    )
    applied = [
        AppliedUnit(signal=signal, applied=unit, untold=unit)
        for signal, unit in pinned.units.items()
    ]
    return Interpretation(
        headings=pinned.headings,
        zone=zone[1] if zone and not is_knmi else None,
        stated_zone=zone and zone[1],
        step_s=60 * float(step[1]) if step and not is_knmi else None,
        units=tuple(applied),
    )


def _agree(first: Interpretation, second: Interpretation) -> bool:
    first_units = {unit.signal: unit.applied for unit in first.units}
    same_units = all(
        first_units.get(other.signal, other.applied) == other.applied for other in second.units
    )
    return same_units and (first.zone, first.stamps) == (second.zone, second.stamps)


def _earlier_settings(settings: SiteSettings) -> Iterator[SiteSettings]:
    """Today's settings, and then those with one section of the reading options edited."""
    yield settings
    options: ReadingOptions = settings.reading
    for edited in _edits(options):
        yield settings.model_copy(update={"reading": edited})
    for position, pinned in enumerate(options.formats):
        for edited_format in _edits(pinned):
            formats = [*options.formats]
            formats[position] = edited_format
            yield settings.model_copy(update={"reading": options.with_formats(formats)})
    if settings.weather_reading:
        for edited_weather in _edits(settings.weather_reading):
            yield settings.model_copy(update={"weather_reading": edited_weather})


def _edits(dialect: DialectT) -> Iterator[DialectT]:
    """Any other zone and stamps; or another unit, with or without today's zone and stamps."""
    offsets = [zone_named(f"UTC{hours:+d}") for hours in UTC_OFFSETS_HOURS]
    zones = [None, *offsets, *sorted(available_timezones())]
    for zone, stamps in product(zones, (None, "start", "end")):
        yield dialect.model_copy(update={"timezone": zone, "stamps": stamps})
    other_units: list[dict[str, str]] = [{}]
    for signal in dialect.units:
        other_units.append({key: unit for key, unit in dialect.units.items() if key != signal})
        other_units += [dialect.units | {signal: unit} for unit in units.choices(signal)]
    for told, zone, stamps in product(
        other_units, {None, dialect.timezone}, {None, dialect.stamps}
    ):
        yield dialect.model_copy(update={"units": told, "timezone": zone, "stamps": stamps})
