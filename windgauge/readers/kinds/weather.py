"""A mast, reanalysis or forecast file, as batches of canonical records."""

from collections.abc import Iterator

import polars as pl

from windgauge.data.columns import WEATHER
from windgauge.data.errors import InputError, listed
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.tabular.table import Table


class WeatherFile(DataFile):
    UNNAMED = "weather"
    SECTIONS, SIGNALS = ("weather",), (*WEATHER, "u_ms", "v_ms")

    def fits(self, found: set[str]) -> bool:
        return "wind_speed_ms" in found or found >= {"u_ms", "v_ms"}

    def lack(self, table: Table) -> InputError:
        return InputError(
            f"{table.label} needs a time and a wind speed, or u and v, but has "
            f"{listed(filter(None, table.header.headings)) or 'no headings'}. Name them with "
            "--column wind_speed_ms=HEADING."
        )

    def batches(self) -> Iterator[pl.DataFrame]:
        east, north = pl.col("u_ms"), pl.col("v_ms")
        made = {
            "wind_speed_ms": (east**2 + north**2).sqrt(),
            "wind_direction_deg": pl.arctan2(-east, -north).degrees() % 360,
        }
        for batch in super().batches():
            if "u_ms" in batch and "v_ms" in batch:
                batch = batch.with_columns(**{k: v for k, v in made.items() if k not in batch})
            yield batch.drop("u_ms", "v_ms", strict=False).rename({"turbine": "source"})
