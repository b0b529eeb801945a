"""A mast, reanalysis or forecast file, as batches of canonical records."""

from collections.abc import Iterator

import polars as pl

from windgauge.data.columns import WEATHER
from windgauge.data.errors import InputError, listed
from windgauge.readers.kinds.data_file import DataFile
from windgauge.readers.tabular.table import Table


class WeatherFile(DataFile):
    """Weather records, with `source` in place of `turbine`."""

    UNNAMED = "weather"
    SECTIONS = ("weather",)
    SIGNALS = (*WEATHER, "u_ms", "v_ms")

    def fits(self, names: set[str]) -> bool:
        return "wind_speed_ms" in names or names >= {"u_ms", "v_ms"}

    def lack(self, table: Table) -> InputError:
        return InputError(
            f"{table.label} needs a time and a wind speed, or u and v, but has "
            f"{listed(filter(None, table.header.headings)) or 'no headings'}. Name them with "
            "--column wind_speed_ms=HEADING."
        )

    def batches(self) -> Iterator[pl.DataFrame]:
        """The records, with any missing speed or direction made from the wind's components.

        Speed is √(u² + v²). Direction is where the wind comes from, atan2(−u, −v), in degrees
        clockwise from north.
        """
        east_ms = pl.col("u_ms")
        north_ms = pl.col("v_ms")
        derived = {
            "wind_speed_ms": (east_ms**2 + north_ms**2).sqrt(),
            "wind_direction_deg": pl.arctan2(-east_ms, -north_ms).degrees() % 360,
        }
        for batch in super().batches():
            if "u_ms" in batch and "v_ms" in batch:
                batch = batch.with_columns(
                    **{name: formula for name, formula in derived.items() if name not in batch}
                )
            yield batch.drop("u_ms", "v_ms", strict=False).rename({"turbine": "source"})
