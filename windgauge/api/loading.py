"""Frames and files into a warehouse that lasts for one call."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias, TypeVar

import pandas as pd
import polars as pl
from pydantic import BaseModel, ValidationError

from windgauge.cleaning.exclusions import Exclusion
from windgauge.cleaning.rules import CleaningRules
from windgauge.data.errors import InputError, explain
from windgauge.readers.cures import Voice
from windgauge.readers.frames import Kind, read_frame
from windgauge.readers.guidance import Guidance
from windgauge.readers.headings.naming import Spellings
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.kinds.log_stops import NOT_YET_ASKED, PowerNeededError
from windgauge.readers.kinds.scada import NoPowerError
from windgauge.readers.kinds.turbines import middle_of, read_turbines, turbines_and_warnings
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.readers.options import Dialect, ReadingOptions
from windgauge.warehouse import loading, months, raw
from windgauge.warehouse.logged_power import power_during_logs

Data: TypeAlias = pl.DataFrame | pd.DataFrame | str | Path
Files: TypeAlias = Data | Sequence[Data]
ModelT = TypeVar("ModelT", bound=BaseModel)


def read(path: str | Path, *, kind: Kind = "scada", **options: Any) -> pl.DataFrame:
    """A file in canonical columns and units. Takes the settings under `[reading]`.

    `kind` is scada, weather, observations, log, turbines or curve. An analysis takes the frame
    in the file's place.
    """
    guidance = Guidance.of(checked(ReadingOptions, **options), voice=Voice("keywords"))
    frame, notes = read_frame(Path(path), kind, guidance)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return frame


def _guidance(kind: str) -> Guidance:
    """An analysis takes no reading options, so its messages send the user to `read`."""
    named_kind = "" if kind == "scada" else kind
    voice = Voice("keywords", receiver="`windgauge.api.read`", kind=named_kind)
    return Guidance(voice=voice)


def checked(kind: type[ModelT], **values: Any) -> ModelT:
    """Build a pydantic model, and refuse bad values with an `InputError`."""
    try:
        return kind(**values)
    except ValidationError as error:
        raise InputError(explain(error)) from None


def load(
    warehouse: Path,
    sources: Sequence[DataFile],
    listing: Path | None = None,
    exclusions: Sequence[Exclusion] = (),
) -> Path:
    """Load and clean the sources, as `ingest` does but without Prefect. Returns `warehouse`.

    `listing` is the file of the turbine or station list.
    """
    without_power = []
    waiting_logs = []
    for source in sources:
        source.power = NOT_YET_ASKED
        try:
            _load_one(warehouse, source)
        except NoPowerError:
            without_power.append(source)
        except PowerNeededError:
            waiting_logs.append(source)
    # A file of other signals can join only once its turbines' power is in.
    for source in without_power:
        _load_one(warehouse, source)
    for source in waiting_logs:
        source.power = power_during_logs(warehouse, source)
        _load_one(warehouse, source)
    if listing:
        among = raw.turbine_names(warehouse)
        listed, notes = turbines_and_warnings(listing, _guidance("turbines"), among)
        raw.replace_turbines(warehouse, listed)
        for note in notes:
            warnings.warn(note, stacklevel=2)
    for note in raw.match_logged_names(warehouse):
        warnings.warn(note, stacklevel=2)
    months.build_stale_months(warehouse, CleaningRules(), exclusions)
    return warehouse


def _load_one(warehouse: Path, source: DataFile) -> None:
    source.spellings = Spellings(raw.turbine_names(warehouse))
    loading.load_file(warehouse, source)


@contextmanager
def loaded(
    data: Mapping[type[DataFile], Files | None],
    listing: Data | None,
    exclusions: Sequence[Exclusion] = (),
) -> Iterator[Path]:
    """A warehouse of these data. Several frames or files of one kind are joined."""
    with TemporaryDirectory(prefix="windgauge-") as scratch:
        listed = None if listing is None else _as_file(listing, Path(scratch, "list.parquet"))
        sources = []
        for kind, given in data.items():
            parts = given if isinstance(given, list | tuple) else [given]
            for number, part in enumerate(part for part in parts if part is not None):
                spare = Path(scratch, f"{number:06d}", f"{kind.UNNAMED}.parquet")
                spare.parent.mkdir(exist_ok=True)
                guidance = _guidance(kind.KIND)
                if listed and kind is WeatherFile:
                    position = middle_of(read_turbines(listed, _guidance("turbines")))
                    guidance = Guidance.of(guidance, hints=Dialect(position=position))
                sources.append(kind(_as_file(part, spare), guidance))
        warehouse = load(Path(scratch, "warehouse.duckdb"), sources, listed, exclusions)
        for source in sources:
            _pass_on_warnings(source)
        for note in months.regridding_notes(warehouse, months.known_months(warehouse)):
            warnings.warn(note, stacklevel=3)
        yield warehouse


def _as_file(data: Any, spare: Path) -> Path:
    """A path as it is; or a frame written to `spare`, so that it meets the same reader."""
    if isinstance(data, str | Path):
        return Path(data)
    if isinstance(data, pd.DataFrame):
        has_keys = isinstance(data.index, pd.DatetimeIndex) or any(data.index.names)
        data = data.reset_index(drop=not has_keys)
        mixed = [name for name, kind in data.dtypes.items() if pd.api.types.is_object_dtype(kind)]
        data = pl.from_pandas(data.astype(dict.fromkeys(mixed, "string")).rename(columns=str))
    if not isinstance(data, pl.DataFrame):
        raise InputError(f"Give a polars or pandas frame, or a path; not a {type(data).__name__}.")
    data.write_parquet(spare)
    return spare


def _pass_on_warnings(source: DataFile) -> None:
    for warning in source.warnings:
        warnings.warn(warning, stacklevel=3)
