"""A manufacturer's power curve: a row per wind speed."""

from pathlib import Path

from windgauge.analyses.curves.energy import PowerCurve
from windgauge.data.errors import InputError
from windgauge.readers.options import ReadingOptions
from windgauge.readers.tabular.lists import read_list

COLUMNS = ("wind_speed_ms", "power_kw")
FEWEST_POINTS = 3


def read_curve(path: Path) -> PowerCurve:
    """The curve in this file, in m/s and kW and sorted by speed. Half-filled rows are dropped."""
    table, _ = read_list(
        path,
        ReadingOptions(),
        section="scada",
        facts=COLUMNS,
        fits=lambda names: names >= {*COLUMNS},
        needs="a wind speed and a power column",
    )
    table = table.drop_nulls().sort("wind_speed_ms")
    wind_speed_ms = table["wind_speed_ms"]
    if (
        len(table) < FEWEST_POINTS
        or wind_speed_ms.is_duplicated().any()
        or not (table["power_kw"] > 0).any()
    ):
        raise InputError(
            f"{path.name} is no power curve. Give three wind speeds or more, each once, with power."
        )
    return PowerCurve(*table.to_numpy().T)
