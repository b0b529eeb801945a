"""Units as files spell them, their conversion, and the magnitudes that belie them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the options need the units, and `--help` must not wait for polars
    import polars as pl


@dataclass(frozen=True)
class Unit:
    name: str
    spellings: str  # other ones, apart by spaces
    factor: float = 1.0
    offset: float = 0.0
    per_interval: bool = False  # an energy, to be divided by the step

    def convert(self, values: pl.Series) -> pl.Series:
        return (
            values if (self.factor, self.offset) == (1, 0) else values * self.factor + self.offset
        )


# The first of each is the canonical one, which the column's name ends in.
_BY_ENDING = {
    "kw": (
        Unit("kW", "kilowatt kilowatts 千瓦"),
        Unit("W", "watt watts 瓦", 1e-3),
        Unit("MW", "megawatt megawatts 兆瓦", 1e3),
        Unit("kWh", "千瓦时", per_interval=True),
        Unit("Wh", "", 1e-3, per_interval=True),
        Unit("MWh", "", 1e3, per_interval=True),
    ),
    "ms": (
        Unit("m/s", "mps ms1 msec 米秒"),
        Unit("km/h", "kph kmph kmh1 kmhr", 1 / 3.6),
        Unit("mph", "mih", 0.44704),
        Unit("knots", "knot kn kt kts knoten noeuds nudos", 1852 / 3600),
    ),
    "c": (
        Unit("°C", "c oc celsius degreesc degreec degreescelsius degcelsius 摄氏度 ° deg"),
        Unit("°F", "f of fahrenheit degreesf degfahrenheit", 5 / 9, -160 / 9),
        Unit("K", "kelvin degk", 1.0, -273.15),
    ),
    "hpa": (
        Unit("hPa", "mbar mb millibar"),
        Unit("Pa", "pascal", 0.01),
        Unit("kPa", "", 10.0),
        Unit("bar", "", 1000.0),
    ),
    "deg": (
        Unit("°", "o degree degrees grad degres grados 度 degn"),
        Unit("rad", "radians", 57.29577951308232),
    ),
    "m": (
        Unit("m", "metres meters metre meter 米"),
        Unit("ft", "feet", 0.3048),
        Unit("km", "", 1e3),
    ),
}
_BY_ENDING["m2"] = (
    Unit("W/m²", ""),
    Unit("J/cm²", "", 1 / 0.36, per_interval=True),
    Unit("Wh/m²", "", per_interval=True),
    Unit("kWh/m²", "", 1e3, per_interval=True),
    Unit("kJ/m²", "", 1 / 3.6, per_interval=True),
    Unit("MJ/m²", "", 1e3 / 3.6, per_interval=True),
)
_BY_ENDING["pct"] = (Unit("%", "percent"),)
_BY_ENDING["oktas"] = (
    Unit("oktas", "okta octas octants eighths"),
    Unit("%", "percent", 0.08),
    Unit("tenths", "", 0.8),
)
_BY_ENDING["mm"] = (Unit("mm", "mmh"), Unit("inches", "inch", 25.4))
_BY_ENDING["latitude"] = _BY_ENDING["longitude"] = (Unit("°", "degrees dege degn wgs84"),)


def squashed(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    return re.sub(r"[\W_]", "", plain.replace("°", "deg").replace("%", "pct"))


_SPELLED = {
    ending: {
        squashed(spelling): unit
        for unit in units
        for spelling in (unit.name, *unit.spellings.split())
    }
    for ending, units in _BY_ENDING.items()
}
SPELLINGS = frozenset(spelling for spelled in _SPELLED.values() for spelling in spelled)


def unit_of(column: str, text: str) -> Unit | None:
    """None where the text is no unit of that canonical column."""
    return _SPELLED.get(column.rsplit("_")[-1], {}).get(squashed(text))


def choices(column: str) -> list[str]:
    return [unit.name for unit in _BY_ENDING.get(column.rsplit("_")[-1], ())]


def unmistakable(column: str, values: pl.Series) -> Unit | None:
    """For a column with no stated unit: the only one that gives weather found on Earth."""
    middle = values.median()
    bands: dict[str, dict[str, tuple[float, float]]] = {"temperature_c": {"K": (220, 330)}}
    bands["cloud_oktas"] = {"%": (9.5, 100.5)}
    bands["pressure_hpa"] = {"Pa": (50_000, 110_000), "kPa": (50, 110), "bar": (0.5, 1.1)}
    for name, (low, high) in bands.get(column, {}).items():
        if isinstance(middle, float) and low < middle < high:
            return unit_of(column, name)
    return None


def doubts(records: pl.DataFrame) -> dict[str, str]:
    """What is odd about each column's magnitude, once it is in canonical units."""

    def at(column: str, share: float) -> float:
        value = records[column].quantile(share) if column in records else None
        return float("nan") if value is None else value

    top_kw, calm = at("power_kw", 0.99), at("wind_speed_ms", 0.9) < 6
    checks = [
        ("power_kw", top_kw > 30_000, f"reaches {top_kw:,.0f} kW, more than any turbine makes"),
        (
            "power_kw",
            0 < top_kw < 20 and not calm and len(records) > 50,
            f"reaches only {top_kw:.3g} kW, which fits a small turbine alone",
        ),
        ("wind_speed_ms", at("wind_speed_ms", 0.5) > 18, "is above 18 m/s most of the time"),
        ("temperature_c", at("temperature_c", 0.5) > 42, "is above 42 °C most of the time"),
        ("temperature_c", at("temperature_c", 0.5) < -60, "is below -60 °C most of the time"),
        ("pressure_hpa", abs(at("pressure_hpa", 0.5) - 800) > 300, "is no air pressure in hPa"),
        (
            "wind_direction_deg",
            -30 < at("wind_direction_deg", 0.25) < 0 < at("wind_direction_deg", 0.75) < 30,
            "stays near zero, as a vane angle does",
        ),
    ]
    return {column: doubt for column, found, doubt in checks if found}
