"""SCADA files in CSV or Parquet, as batches of canonical records."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from windgauge import columns
from windgauge.errors import InputError, listed
from windgauge.readers.options import ReadingOptions


def read_table(path: Path, options: ReadingOptions) -> pl.DataFrame:
    """The file with the user's headings renamed to canonical ones."""
    try:
        if path.suffix.lower() == ".parquet":
            table = pl.read_parquet(path, glob=False)
        else:
            table = pl.read_csv(path, infer_schema=False, glob=False)
    except (pl.exceptions.PolarsError, OSError) as error:
        raise InputError(f"{path.name} cannot be read: {error}. Export it again.") from None
    return table.with_columns(
        table[theirs].alias(ours) for ours, theirs in options.columns.items() if theirs in table
    )


def numbers(column: pl.Series, *, path: Path) -> pl.Series:
    try:
        return column.cast(pl.Float64).fill_nan(None)
    except pl.exceptions.PolarsError:
        raise InputError(f"{path.name}: {column.name} holds text. Correct it.") from None


class ScadaFile:
    """One file. `warnings` is complete once its batches have been read."""

    def __init__(self, path: Path, options: ReadingOptions) -> None:
        self.path, self.options = path, options
        self.warnings: list[str] = []
        self._table = read_table(path, options)
        for name in ("time", "power_kw"):
            if name not in self._table:
                raise InputError(
                    f"{path.name} has no {name} column among {listed(self._table.columns)}. "
                    f"Name it with --column {name}=HEADING."
                )

    def batches(self) -> Iterator[pl.DataFrame]:
        table = self._table
        turbine = table["turbine"] if "turbine" in table else pl.lit(self.path.stem)
        yield table.select(
            self._times(table["time"]),
            turbine.cast(pl.String).alias("turbine"),
            *(numbers(table[name], path=self.path) for name in columns.MEASURES if name in table),
            *(_flags(table[name]) for name in columns.FLAGS if name in table),
        )

    def _times(self, times: pl.Series) -> pl.Series:
        try:
            if times.dtype == pl.String:
                times = times.str.to_datetime(time_unit="us")
            if getattr(times.dtype, "time_zone", None) is None:
                if not self.options.timezone:
                    self.warnings.append(f"{self.path.name}: times have no zone; read as UTC.")
                times = times.dt.replace_time_zone(self.options.timezone or "UTC")
        except pl.exceptions.PolarsError:
            raise InputError(f"{self.path.name}: write its times in ISO form.") from None
        times = times.dt.convert_time_zone("UTC").dt.cast_time_unit("us")
        if self.options.stamps == "end":
            times = times - times.unique().sort().diff().drop_nulls().mode().min()
        return times


def _flags(column: pl.Series) -> pl.Series:
    return column.cast(pl.String).str.to_lowercase().is_in(["1", "1.0", "true"])
