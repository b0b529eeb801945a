"""The trials of `benchmarks.uplift_trials`: random turbines and dates, and a gain of 0 or 2 %.

A *round* is one set of raw records with gains planted in it. On a large farm a round holds several
trials, and each is kept from the turbines that were planted for the others.
"""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.datasets import SCRATCH, files_of, load
from windgauge.analyses.uplift.comparison import MONTH_DAYS
from windgauge.readers.kinds.turbines import read_turbines
from windgauge.readers.options import ReadingOptions
from windgauge.simulation.farm import plant_gain
from windgauge.warehouse.connection import reading

SMALL_FARMS = ("la_haute_borne", "kelmarsh")
PLANTED_PCT = 2.0
MIN_DAYS_BEFORE = 90
YEAR = timedelta(days=365)
TOGGLE_MINUTES = 60
MOST_TURBINES = 44  # of a larger farm, the last so many, which keeps a round's load short
# Each kind comes once with a gain and once without. A small farm's rounds take them in turn.
KINDS = ("single", "group", "single", "toggled", "single")


@dataclass(frozen=True)
class Trial:
    """One question, and its true answer."""

    key: str
    farm: str
    kind: str
    upgraded: list[str]
    start: date
    months: int
    gain_pct: float

    @property
    def end(self) -> date:
        return self.start + timedelta(days=round(self.months * MONTH_DAYS))

    def options(self) -> dict[str, object]:
        """As `uplift` takes them."""
        toggle = (
            {"toggle": True, "toggle_minutes": TOGGLE_MINUTES} if self.kind == "toggled" else {}
        )
        period = {"start": str(self.start), "end": str(self.end)}
        return {"upgraded": self.upgraded, "effort": "quick", **period, **toggle}


@cache
def records_of(farm: str) -> pl.DataFrame:
    """The raw records, in the canonical columns."""
    source, listing = files_of(farm)
    file = SCRATCH / f"{farm}_raw.parquet"
    if source.is_dir() and not file.exists():
        with (
            TemporaryDirectory(dir=SCRATCH) as scratch,
            reading(load(Path(scratch, "w.duckdb"), source, listing)) as db,
        ):
            scada = db.sql("FROM raw.scada").pl().select("time", "turbine", "^.*_(kw|ms|deg|c)$")
        scada.select(column.name for column in scada if column.count()).write_parquet(file)
    scada = pl.read_parquet(file if source.is_dir() else source).cast({"turbine": pl.String})
    if scada["time"].dtype.time_zone is None:
        scada = scada.with_columns(pl.col("time").dt.replace_time_zone("UTC"))
    names = sorted(scada["turbine"].unique(), key=lambda name: (len(name), name))
    return scada.filter(pl.col("turbine").is_in(names[-MOST_TURBINES:]))


def write_listing(farm: str, file: Path) -> Path:
    """The turbine list, of the turbines that the trials use."""
    names = records_of(farm)["turbine"].unique().to_list()
    listing = read_turbines(files_of(farm)[1], ReadingOptions(), names)
    listing = listing.filter(pl.col("turbine").is_in(names))
    listing.select(column.name for column in listing if column.count()).write_csv(file)
    return file


def rounds_of(farm: str, number: int, split: str) -> list[list[Trial]]:
    """A large farm's round, or a small farm's two: one with a gain and one with none."""
    rng = np.random.default_rng([number, *f"{split}{farm}".encode()])
    names = records_of(farm)["turbine"].unique().sort().to_list()
    parity = int(split == "report")
    if farm in SMALL_FARMS:
        kind = KINDS[number % len(KINDS)]
        size = 2 if kind == "group" else 1  # from all its turbines, which are too few to split
        return [
            [_draw(f"{farm} {number} {gain_pct}", farm, kind, upgraded, gain_pct, parity, rng)]
            for gain_pct in (PLANTED_PCT, 0.0)
            for upgraded in [rng.choice(names, size, replace=False).tolist()]
        ]
    trials = []
    unplanted = rng.permutation(names[parity::2]).tolist()
    for gain_pct in (PLANTED_PCT, 0.0):
        for place, kind in enumerate(KINDS):
            size = int(rng.integers(3, 6)) if kind == "group" else 1
            upgraded = rng.choice(unplanted, size, replace=False).tolist()
            if gain_pct:
                unplanted = [name for name in unplanted if name not in upgraded]
            key = f"{farm} {number} {gain_pct} {place}"
            trials.append(_draw(key, farm, kind, upgraded, gain_pct, parity, rng))
    return [trials]


def _draw(
    key: str,
    farm: str,
    kind: str,
    upgraded: list[str],
    gain_pct: float,
    parity: int,
    rng: np.random.Generator,
) -> Trial:
    """At least 90 days before, and 1, 3, 6 or 12 months after, from a day in every other week."""
    time = records_of(farm)["time"]
    first_day = time.min().date()
    span_days = (time.max().date() - first_day).days
    lengths = (1, 3, 6) if kind == "toggled" else (1, 3, 6, 12)
    months = int(
        rng.choice([n for n in lengths if n * MONTH_DAYS + MIN_DAYS_BEFORE + 14 < span_days])
    )
    days = np.arange(MIN_DAYS_BEFORE, span_days - round(months * MONTH_DAYS))
    start = first_day + timedelta(days=int(rng.choice(days[days // 7 % 2 == parity])))
    return Trial(key, farm, kind, upgraded, start, months, gain_pct)


def year_rounds() -> list[list[Trial]]:
    """Each of La Haute Borne's turbines, 2015 against 2014, with nothing planted."""
    farm = "la_haute_borne"
    names = records_of(farm)["turbine"].unique().sort()
    return [[Trial(f"year {n}", farm, "year", [n], date(2015, 1, 1), 12, 0.0)] for n in names]


def move_rounds(farm: str, number: int) -> list[list[Trial]]:
    """One single turbine's trial four times over, with gains of 0, 1, 2 and 5 %."""
    trial = rounds_of(farm, len(KINDS) * number, "report")[0][0]
    return [
        [replace(trial, key=f"move {farm} {number} {gain_pct}", kind="move", gain_pct=gain_pct)]
        for gain_pct in (0.0, 1.0, 2.0, 5.0)
    ]


def planted_records(trials: list[Trial], *, whole: bool = False) -> pl.DataFrame:
    """With these trials' gains. Unless `whole`, only the time that they need."""
    scada = records_of(trials[0].farm)
    time = pl.col("time")
    for trial in trials:
        is_on = time >= _midnight(trial.start)
        if trial.kind == "toggled":
            is_on &= (time - _midnight(trial.start)).dt.total_minutes() // TOGGLE_MINUTES % 2 == 0
        scada = plant_gain(scada, trial.upgraded, gain_pct=trial.gain_pct, when=is_on)
    if whole:
        return scada
    first = _midnight(min(trial.start for trial in trials) - YEAR)
    return scada.filter(time >= first, time < _midnight(max(trial.end for trial in trials)))


def _midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day, tzinfo=UTC)
