"""Frames and files into a warehouse that lasts for one call."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias, TypeVar

import pandas as pd
import polars as pl
from pydantic import BaseModel, ValidationError

from windgauge.cleaning.rules import CleaningRules
from windgauge.errors import InputError, explain
from windgauge.readers.data_file import DataFile
from windgauge.readers.options import ReadingOptions
from windgauge.readers.scada import ScadaFile
from windgauge.readers.turbines import read_turbines
from windgauge.warehouse import months, raw

Data: TypeAlias = pl.DataFrame | pd.DataFrame | str | Path
M = TypeVar("M", bound=BaseModel)


def read(path: str | Path, **options: Any) -> pl.DataFrame:
    """A SCADA export in canonical columns and units. Takes the settings under `[reading]`."""
    source = ScadaFile(Path(path), checked(ReadingOptions, **options))
    records = source.read()
    _pass_on(source)
    return records


def checked(kind: type[M], **values: Any) -> M:
    try:
        return kind(**values)
    except ValidationError as error:
        raise InputError(explain(error)) from None


def load(warehouse: Path, sources: list[DataFile], listing: Path | None = None) -> Path:
    """The data work of `ingest`, without Prefect."""
    for source in sources:
        raw.load_file(warehouse, source.path, source.batches(), "", source.events)
    if listing:
        listed = read_turbines(listing, ReadingOptions(), raw.turbine_names(warehouse))
        raw.replace_turbines(warehouse, listed)
    while stale := months.stale_months(warehouse, CleaningRules()):
        months.build_month(warehouse, stale[0], CleaningRules())
    return warehouse


@contextmanager
def loaded(data: Mapping[type[DataFile], Data | None], listing: Data | None) -> Iterator[Path]:
    with TemporaryDirectory(prefix="windgauge-") as scratch:
        sources = [
            kind(_as_file(own, Path(scratch, f"{kind.UNNAMED}.parquet")), ReadingOptions())
            for kind, own in data.items()
            if own is not None
        ]
        listed = None if listing is None else _as_file(listing, Path(scratch, "list.parquet"))
        warehouse = load(Path(scratch, "warehouse.duckdb"), sources, listed)
        for source in sources:
            _pass_on(source)
        yield warehouse


def _as_file(data: Data, spare: Path) -> Path:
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


def _pass_on(source: DataFile) -> None:
    for warning in source.warnings:
        warnings.warn(warning, stacklevel=3)
