"""Whether the ledger's potential is right, and its error bars hold, where the truth is known.

Each round turns stretches of a real farm's running time into stops, in its raw records. They lose
what a stop loses: the power, the direction, a sound anemometer, or every signal. The whole product
then cleans and books those records, and knows nothing of what was hidden.

A pattern's bias is the booked loss of all its hidden records, over what they really made. A bar
holds if the event's loss is within it. Only records that had run normally are compared.

`python -m benchmarks.hidden_time [SEED [ROUNDS [FARM…]]]`
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import datasets
from windgauge import api
from windgauge.api.loading import loaded
from windgauge.api.running import LocalRunner
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.turbines import read_turbines
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.readers.options import ReadingOptions
from windgauge.simulation import events
from windgauge.warehouse.connection import frame, reading
from windgauge.warehouse.snapshots import Snapshots

ROUNDS = {"la_haute_borne": 12, "kelmarsh": 24, "farm52": 8, "farm30": 12, "farm134": 8}
FARM134_TURBINES = 16  # its first rows of turbines, which keeps a round short
TIME, TURBINE, WIND = pl.col("time"), pl.col("turbine"), pl.col("wind_speed_ms")
MIN_NORMAL_SHARE = 0.8  # of a stretch's records, for it to count as running time
MIN_EVENT_H = 0.5  # at one turbine's full power; a smaller event is in the bias, but not the bars
CLEARANCE = timedelta(days=2)  # between two stretches
MAX_HIDDEN_SHARE = 0.35  # of the calendar, in one round
FEEDER_TURBINES = 8
DRAWS = 40


@dataclass(frozen=True)
class Pattern:
    turbines: str  # one, feeder or all
    days: tuple[float, float]  # drawn evenly in the logarithm
    anemometer: str  # low, shifted, recorded or zeros
    by_night: bool = False


BRIEF, WEEKS = (1 / 6, 4), (14, 42)
PATTERNS = {
    "one turbine": Pattern("one", BRIEF, "low"),
    "a feeder": Pattern("feeder", BRIEF, "low"),
    "nights only": Pattern("one", (5, 15), "low", by_night=True),
    "weeks on end": Pattern("one", WEEKS, "low"),
    "whole farm": Pattern("all", BRIEF, "shifted"),
    "whole farm, anemometers as recorded": Pattern("all", BRIEF, "recorded"),
    "whole farm, every signal zero": Pattern("all", (0.5, 6), "zeros"),
}


@dataclass(frozen=True)
class Farm:
    scada: pl.DataFrame
    turbines: pl.DataFrame | None
    weather: Path | None

    @classmethod
    def named(cls, name: str) -> "Farm":
        source, listing = datasets.files_of(name)
        files = sorted({*source.iterdir()} - {listing}) if source.is_dir() else [source]
        weather = None
        if name == "la_haute_borne":
            weather = datasets.era5_file()
        elif name == "kelmarsh":
            weather = datasets.real_data() / "kelmarsh_log" / "era5_2017_2021.parquet"
        scada = pl.concat(map(api.read, files)).unique(["time", "turbine"], maintain_order=True)
        names = scada["turbine"].unique().sort()
        if name == "farm134":
            scada = scada.filter(TURBINE.is_in(names.head(FARM134_TURBINES).implode()))
        layout = read_turbines(listing, ReadingOptions(), names.to_list())
        layout = layout.join(scada, "turbine", how="semi").select("turbine", "x_m", "y_m")
        return cls(scada, layout, weather)

    @contextmanager
    def booked(self, scada: pl.DataFrame) -> Iterator[Path]:
        with loaded({ScadaFile: scada, WeatherFile: self.weather}, self.turbines) as warehouse:
            LocalRunner(Snapshots(warehouse)).ledger()
            yield warehouse

    def patterns(self) -> list[str]:
        """Those that leave this farm some source."""
        lacks = {"shifted": "wind_speed_ms" not in self.scada, "zeros": not self.weather}
        lacks["recorded"] = lacks["shifted"]
        return [name for name, one in PATTERNS.items() if not lacks.get(one.anemometer)]


def table(warehouse: Path, query: str) -> pl.DataFrame:
    with reading(warehouse) as db:
        return frame(db, query)


def standstill_ratios(warehouse: Path) -> np.ndarray:
    """How the anemometers read in the farm's real stops: one ratio to the usual for each turbine.

    Each is compared with its running neighbours, in the same sector of 30°.
    """
    query = """
        WITH running AS (
            FROM clean.scada WHERE valid AND power_kw > 0 AND wind_speed_ms IS NOT NULL
        ),
        others AS (
            SELECT turbines.turbine, time, avg(wind_speed_ms) AS their_ms,
                min(coalesce(wind_direction_deg, nacelle_deg)) // 30 AS sector
            FROM features.turbines JOIN running ON running.turbine IN neighbours
            GROUP BY ALL HAVING count(*) >= 2 AND their_ms > 5
        ),
        pairs AS (
            SELECT turbine, floor(sector) AS sector, wind_speed_ms / their_ms AS ratio, valid, state
            FROM others JOIN clean.scada USING (turbine, time) WHERE wind_speed_ms > 1
        ),
        usual AS (
            SELECT turbine, sector, median(ratio) AS usual FROM pairs WHERE valid GROUP BY ALL
        )
        SELECT median(ratio / usual) AS ratio FROM pairs JOIN usual USING (turbine, sector)
        WHERE state = 'stop' GROUP BY turbine HAVING count(*) >= 50 ORDER BY turbine"""
    return table(warehouse, query)["ratio"].to_numpy()


def stretches(
    farm: Farm, truth: pl.DataFrame, rng: np.random.Generator
) -> Iterator[tuple[str, list[str], pl.Expr]]:
    """Each with its pattern, its turbines and its records. No two are near each other in time."""
    first, last = truth.select(TIME.min().alias("first"), TIME.max()).row(0)
    names = farm.turbines["turbine"].to_list()
    places = farm.turbines.select("x_m", "y_m").to_numpy()
    taken: list[tuple[datetime, datetime]] = []
    for turn in range(10_000):
        hidden = sum((end - start for start, end in taken), timedelta())
        if hidden > MAX_HIDDEN_SHARE * (last - first) or turn > (last - first).days / 4:
            return
        # The long ones go first, while there is room, and then come only now and then.
        name = farm.patterns()[(turn + 3) % len(farm.patterns())]
        pattern = PATTERNS[name]
        if pattern.days == WEEKS and turn > (last - first).days / 25:
            continue
        length = timedelta(days=np.exp(rng.uniform(*np.log(pattern.days))))
        for _ in range(DRAWS):
            start = first + timedelta(hours=int(rng.integers((last - first - length).days * 24)))
            end = start + length
            if any(start < b + CLEARANCE and a - CLEARANCE < end for a, b in taken):
                continue
            count = {"one": 1, "feeder": min(FEEDER_TURBINES, max(2, len(names) // 2))}
            distances_m = np.hypot(*(places - places[rng.integers(len(names))]).T)
            turbines = [names[row] for row in distances_m.argsort()[: count.get(pattern.turbines)]]
            when = events.during(start, length / timedelta(days=1), turbines)
            if pattern.by_night:
                when &= (TIME.dt.hour() >= 22) | (TIME.dt.hour() < 6)
            if (truth.filter(when)["is_normal"].mean() or 0) >= MIN_NORMAL_SHARE:
                taken.append((start, end))
                yield name, turbines, when
                break


def hidden(
    farm: Farm, truth: pl.DataFrame, ratios: np.ndarray, rng: np.random.Generator
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The records with one round's stops, and the truth with each hidden record's `pattern`."""
    pattern = pl.lit(None, pl.String)
    factor = pl.lit(1.0)
    for name, turbines, when in stretches(farm, truth, rng):
        pattern = pl.when(when).then(pl.lit(name)).otherwise(pattern)
        reading_as = pl.lit({"low": 0.75}.get(PATTERNS[name].anemometer, 1.0))
        if PATTERNS[name].anemometer == "shifted":
            drawn = dict(zip(turbines, rng.choice(ratios, len(turbines)), strict=True))
            reading_as = TURBINE.replace_strict(drawn, default=1.0)
        factor = pl.when(when).then(reading_as).otherwise(factor)
    scada = farm.scada.with_columns(pattern=pattern, factor=factor)
    is_hidden = pl.col("pattern").is_not_null()
    scada = events.stop(scada, is_hidden)
    if "wind_speed_ms" in scada:
        scada = scada.with_columns(WIND * pl.col("factor"))
    for angle in {"wind_direction_deg", "nacelle_deg"} & {*scada.columns}:  # it stays where it was
        scada = scada.with_columns(pl.when(~is_hidden).then(angle).forward_fill().over("turbine"))
    zeros = [name for name, one in PATTERNS.items() if one.anemometer == "zeros"]
    signals = [name for name in farm.scada.columns if scada[name].dtype.is_float()]
    scada = scada.with_columns(
        pl.when(pl.col("pattern").is_in(zeros)).then(0.0).otherwise(name).alias(name)
        for name in signals
    )
    return scada.drop("pattern", "factor"), truth.with_columns(pattern=pattern)


def compared(warehouse: Path, truth: pl.DataFrame) -> pl.DataFrame:
    """A row for each pattern and event, and for the hidden records that are in no event."""
    ledger = table(warehouse, "SELECT time, turbine, potential_kwh, event_id FROM features.ledger")
    booked = table(warehouse, "SELECT event_id, lost_mwh, error_mwh FROM features.events")
    rated_kw = table(warehouse, "SELECT median(rated_power_kw) FROM features.turbines").item()
    sums = (
        truth.drop_nulls("pattern")
        .filter("is_normal")
        .join(ledger, ["time", "turbine"])
        .group_by("pattern", "event_id")
        .agg(true_mwh=pl.sum("produced_kwh") / 1000, booked_mwh=pl.sum("potential_kwh") / 1000)
        .join(booked, "event_id", how="left")
    )
    share = pl.col("booked_mwh") / pl.col("lost_mwh")
    is_judged = (share >= MIN_NORMAL_SHARE) & (pl.col("lost_mwh") >= MIN_EVENT_H * rated_kw / 1000)
    return sums.with_columns(
        bar_mwh=pl.when(is_judged).then(pl.col("error_mwh") * share.clip(0, 1))
    )


def summary(trials: pl.DataFrame) -> pl.DataFrame:
    miss_mwh = pl.col("booked_mwh") - pl.col("true_mwh")
    bias = miss_mwh.sum() / pl.sum("true_mwh")
    return (
        trials.group_by("pattern")
        .agg(
            events=pl.count("bar_mwh"),
            bias_pct=100 * bias,
            bias_error_pct=164.5
            * (miss_mwh - bias * pl.col("true_mwh")).pow(2).sum().sqrt()
            / pl.sum("true_mwh"),
            held_pct=100 * (miss_mwh.abs() <= pl.col("bar_mwh")).mean(),
            median_bar_pct=100 * (pl.col("bar_mwh") / pl.col("booked_mwh")).median(),
        )
        .sort(pl.col("pattern").cast(pl.Enum(list(PATTERNS))))
    )


def truth_of(farm: Farm) -> tuple[pl.DataFrame, np.ndarray]:
    """What each record made, and whether it ran normally; and the `standstill_ratios`."""
    with farm.booked(farm.scada) as warehouse:
        query = (
            "SELECT time, turbine, produced_kwh, cause IS NULL AS is_normal FROM features.ledger"
        )
        return table(warehouse, query), standstill_ratios(warehouse)


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    for name in sys.argv[3:] or ROUNDS:
        farm = Farm.named(name)
        truth, ratios = truth_of(farm)
        trials = []
        for number in range(rounds or ROUNDS[name]):
            rng = np.random.default_rng([seed, number, *name.encode()])
            scada, marked = hidden(farm, truth, ratios, rng)
            with farm.booked(scada) as warehouse:
                trials.append(compared(warehouse, marked))
        print(name)
        if len(ratios):
            print(f"  anemometers in real stops: {ratios.mean():.3f} ± {ratios.std(ddof=1):.3f}")
        for row in summary(pl.concat(trials)).iter_rows():
            line = "  {}: {} events, bias {:+.1f} ± {:.1f} %, held {:.0f} %, median bar ±{:.0f} %"
            print(line.format(*(np.nan if cell is None else cell for cell in row)), flush=True)


if __name__ == "__main__":
    main()
