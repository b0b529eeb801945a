"""The files that a site's settings point to."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from windgauge.config.site_settings import SiteSettings
from windgauge.data.arrays import fingerprint
from windgauge.data.columns import TURBINE_FACTS
from windgauge.data.errors import InputError
from windgauge.readers.cures import Refusal, Voice
from windgauge.readers.formats.discovery import find_files
from windgauge.readers.guidance import Guidance
from windgauge.readers.headings.vocabulary import own_names
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.turbines import middle_of, turbines_and_warnings
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.readers.options import Dialect, ReadingOptions
from windgauge.readers.pinning import require_named, survey
from windgauge.runtime.workspace import Site

FAULTS_SHOWN = 5  # a folder of bad files mostly has one fault, many times over
SHARED_WITH_WEATHER = ("columns", "hub_height_m", "position", "first_day")
HINTS_TO_WEATHER = ("units", "date_order", "decimal", "encoding")


def site_files(site: Site, settings: SiteSettings) -> tuple[dict[Path, type[DataFile]], list[str]]:
    """Its files with their kinds, and a warning for each path that holds none."""
    files: dict[Path, type[DataFile]] = {}
    warnings = []
    records_kind = ObservationFile if settings.data.stations else ScadaFile
    for kind, paths in ((records_kind, settings.data.paths), (WeatherFile, settings.data.weather)):
        data_files, empty_paths = find_files(paths, base=site.folder)
        files |= dict.fromkeys(data_files, kind)
        for path in empty_paths:
            warnings.append(f"No such file, or no data file under it: {path}. Check the path.")
    turbine_file = _turbine_file(site, settings)
    return {file: kind for file, kind in files.items() if file != turbine_file}, warnings


def source_of(
    file: Path, kind: type[DataFile], site: Site, settings: SiteSettings, voice: Voice
) -> DataFile:
    """One of the site's files, with all that the site can tell the reader about it."""
    position = _position(site, settings) if kind is WeatherFile else None
    return kind(file, Guidance.of(options_for(kind, settings, position), voice=voice))


def options_for(
    kind: type[DataFile], settings: SiteSettings, position: tuple[float, float] | None = None
) -> Guidance:
    """How to read that kind of file. `position` is the site's latitude and longitude.

    A weather file has a clock and units of its own. So the zone and the stamps of `[reading]`
    never reach it, and the units and the forms of dates, numbers and text reach it only as hints.
    """
    reading = settings.reading
    if kind is not WeatherFile:
        return Guidance.of(reading)
    shared = Dialect(**{key: getattr(reading, key) for key in SHARED_WITH_WEATHER})
    hints = Dialect(**{key: getattr(reading, key) for key in HINTS_TO_WEATHER}, position=position)
    own = (settings.weather_reading or Dialect()).over(shared)
    return Guidance.of(reading, **dict(own), hints=hints, is_other_kind=True)


def reading_fingerprint(settings: SiteSettings) -> str:
    """Of all that decides how a file is read. Warehouses store it, so its recipe is fixed."""
    weather = settings.weather_reading
    beyond_repr = {key for key, field in Dialect.model_fields.items() if not field.repr}
    further = weather and weather.model_dump(include=beyond_repr, exclude_defaults=True)
    return fingerprint(
        settings.reading.model_dump_json(exclude_defaults=True),
        weather,
        own_names(),
        *([further] if further else []),
    )


def site_turbines(
    site: Site, settings: SiteSettings, among: Sequence[str] = (), voice: Voice | None = None
) -> pl.DataFrame:
    """The list alone. Its warnings are given when it is loaded."""
    return site_turbines_and_warnings(site, settings, among, voice)[0]


def site_turbines_and_warnings(
    site: Site, settings: SiteSettings, among: Sequence[str] = (), voice: Voice | None = None
) -> tuple[pl.DataFrame, list[str]]:
    """The turbine or station list, or an empty one. `among` are the names that the data use."""
    file = _turbine_file(site, settings)
    if file:
        voice = voice or Voice.of_site(site.name)
        guidance = Guidance.of(settings.reading, voice=voice, is_other_kind=True)
        return turbines_and_warnings(file, guidance, among)
    schema = {"turbine": pl.String} | dict.fromkeys(TURBINE_FACTS, pl.Float64)
    return pl.DataFrame(schema=schema), []


def _position(site: Site, settings: SiteSettings) -> tuple[float, float] | None:
    """The middle of the turbine list, if it is in degrees. Its faults are reported elsewhere."""
    try:
        return middle_of(site_turbines(site, settings))
    except InputError:
        return None


def require_options_fit(site: Site, settings: SiteSettings, given: ReadingOptions) -> None:
    """Refuse an option that names a heading or a file which the site does not have."""
    files, _ = site_files(site, settings)
    sources = [kind(file, options_for(kind, settings)) for file, kind in files.items()]
    turbine_file = _turbine_file(site, settings)
    listing = [ScadaFile(turbine_file, settings.reading)] if turbine_file else []
    require_named([*listing, *sources], given)


def surveyed(site: Site, settings: SiteSettings) -> SiteSettings:
    """With the reader's decisions filled in. Refuses a new site that could load nothing."""
    voice = Voice(has_many_files=True)
    files, path_faults = site_files(site, settings)
    site_turbines(site, settings, voice=voice)  # refuses a list that cannot be read
    if path_faults:
        raise InputError(" ".join(path_faults))
    require_options_fit(site, settings, settings.reading)

    sources = [source_of(file, kind, site, settings, voice) for file, kind in files.items()]
    for source in sources:
        if isinstance(source, WeatherFile):
            next(source.batches())  # refuses a weather file that cannot be read
    findings = survey([source for source in sources if not isinstance(source, WeatherFile)])
    if not any(file_format.columns for file_format in findings.formats):
        questions = (fault.question for fault in findings.faults if isinstance(fault, Refusal))
        raise Refusal(
            "\n".join(map(str, findings.faults[:FAULTS_SHOWN]))
            or "No file has time and power. Add some.",
            next(filter(None, questions), None),
        )

    data = settings.data
    if not _turbine_file(site, settings) and len(findings.turbine_lists) == 1:
        data = data.model_copy(update={"turbines": str(findings.turbine_lists[0])})
    found = {file_format.headings for file_format in findings.formats}
    answered = [other for other in settings.reading.formats if other.headings not in found]
    reading = settings.reading.with_formats([*findings.formats, *answered])
    return settings.model_copy(update={"data": data, "reading": reading})


def _turbine_file(site: Site, settings: SiteSettings) -> Path | None:
    given = settings.data.turbines or settings.data.stations
    return (site.folder / Path(given).expanduser()).resolve() if given else None
