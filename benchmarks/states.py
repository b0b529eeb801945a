"""Episodes planted in real farms: how much of each the cleaning finds, and what it costs.

Each round plants one episode of every kind in a farm's raw records, each in a period of its own, on
a random turbine and at a random depth. The files then go through the product's own load.

- found: of the energy that the episode took, the share in records that analyses leave out. For a
  sensor or a clock, which take none, the share of the affected energy that is blanked or put right.
- good lost: the energy that analyses no longer get, though the episode did not touch it, as a share
  of all the turbine's (or the farm's) other energy. It is counted within ten days of the episode,
  and over the same farm with nothing planted.

`python -m benchmarks.states [SEED [ROUNDS [FARM…]]]`
"""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.datasets import SCRATCH, files_of, load
from windgauge.simulation import events
from windgauge.warehouse.connection import reading

FARMS = ("la_haute_borne", "kelmarsh", "farm52", "farm30", "farm134")
MOST_TURBINES = 12
MARGIN = timedelta(days=10)
TIME, POWER = pl.col("time"), pl.col("power_kw")
KEYS = ["time", "turbine"]
USED = pl.col("valid") | (pl.col("reason") == "outlier")


@dataclass(frozen=True)
class Planted:
    kind: str
    turbines: list[str]  # empty for the whole farm
    start: datetime
    days: float
    when: pl.Expr


Planter = Callable[[pl.DataFrame, pl.Expr, float, np.random.Generator], pl.DataFrame]


def _derate(
    scada: pl.DataFrame, when: pl.Expr, rated_kw: float, rng: np.random.Generator
) -> pl.DataFrame:
    return events.derate(
        scada,
        when,
        ceiling_kw=rated_kw * rng.uniform(0.15, 0.7),
        wobble=rng.uniform(0, 0.04),
        shows_in_pitch=bool(rng.integers(2)),
    )


PLANTERS: dict[str, Planter] = {
    "stop": lambda scada, when, *_: events.stop(scada, when),
    "derate": _derate,
    "cap": _derate,
    "mode": lambda scada, when, _, rng: events.lose(scada, when, share=rng.uniform(0.1, 0.35)),
    "icing": lambda scada, when, _, rng: events.ice(scada, when, mean_loss=rng.uniform(0.15, 0.45)),
    "anemometer": lambda scada, when, _, rng: events.freeze_anemometer(
        scada, when, at_ms=rng.choice([0, 6.3])
    ),
    "pitch": lambda scada, when, _, rng: events.rezero_pitch(scada, when, by_deg=rng.uniform(3, 8)),
    "clock": lambda scada, when, _, rng: events.set_clock_ahead(
        scada, when, minutes=int(rng.choice([-120, -60, 60, 480]))
    ),
}
NEEDS = {"anemometer": "wind_speed_ms", "pitch": "pitch_deg"}
DAYS = {"stop": (1, 8), "mode": (25, 40), "clock": (10, 25)}


def real_records(farm: str) -> pl.DataFrame:
    """A year of up to twelve neighbouring turbines, as the files gave them."""
    with TemporaryDirectory(dir=SCRATCH) as scratch:
        source, listing = files_of(farm)
        if source.is_dir():
            with reading(load(Path(scratch, "w.duckdb"), source, listing)) as db:
                scada = db.sql("FROM raw.scada").pl().select(*KEYS, "^.*_(kw|ms|deg|c)$")
        else:
            scada = pl.read_parquet(source).cast({"turbine": pl.String})
    names = scada["turbine"].unique().sort()[:MOST_TURBINES].to_list()
    scada = scada.filter(pl.col("turbine").is_in(names), TIME.min() + timedelta(days=365) > TIME)
    scada = scada.select(column.name for column in scada if column.count())
    return scada.unique(KEYS).sort(KEYS).with_columns(pl.col(pl.Float32).cast(pl.Float64))


def cleaned(scada: pl.DataFrame) -> pl.DataFrame:
    with TemporaryDirectory(dir=SCRATCH) as scratch:
        scada.write_parquet(file := Path(scratch, "scada.parquet"))
        with reading(load(Path(scratch, "w.duckdb"), file)) as db:
            return db.sql("FROM clean.scada").pl()


def plant(scada: pl.DataFrame, rng: np.random.Generator) -> tuple[pl.DataFrame, list[Planted]]:
    kinds = [kind for kind in PLANTERS if NEEDS.get(kind, "power_kw") in scada]
    days_with_data = scada["time"].dt.truncate("1d").unique().sort()
    slot_days = len(days_with_data) // len(kinds)
    names = scada["turbine"].unique().sort().to_list()
    rated_kw = scada["power_kw"].quantile(0.995)
    order = rng.permutation(kinds).tolist()
    if "temperature_c" not in scada:  # without a thermometer, ice is looked for in winter alone
        order.sort(key=lambda kind: kind != "icing")
    planted = []
    for slot, kind in enumerate(order):
        start = days_with_data[slot * slot_days + 2] + timedelta(hours=int(rng.integers(24)))
        days = min(rng.uniform(*DAYS.get(kind, (3, 25))), slot_days - 5)
        turbines = [] if kind == "cap" else [str(rng.choice(names))]
        when = events.during(start, days, turbines)
        if kind == "mode":
            when &= (TIME.dt.hour() + 24 - int(rng.integers(18, 24))) % 24 < rng.integers(6, 11)
        if kind == "icing":
            scada = events.frost(scada, events.during(start, days))
        scada = PLANTERS[kind](scada, when, rated_kw, rng)
        planted.append(Planted(kind, turbines, start, days, when))
    return scada, planted


def score(one: Planted, unplanted: pl.DataFrame, clean: pl.DataFrame) -> dict[str, float]:
    """Sums of power, in kW, from which the shares are made."""
    both = unplanted.filter(USED).select(*KEYS, true_kw="power_kw").join(clean, KEYS, how="left")
    true_kw = pl.col("true_kw").clip(0)
    is_used = USED.fill_null(False)
    if one.kind in NEEDS:
        spoilt, is_found, touched = true_kw, pl.col(NEEDS[one.kind]).is_null(), pl.lit(False)
    elif one.kind == "clock":
        spoilt, is_found, touched = true_kw, pl.col("true_kw") == POWER, pl.lit(False)
    else:
        spoilt, is_found, touched = true_kw - POWER.clip(0), ~is_used, one.when
    days = one.days + 2 * MARGIN.days
    whose = pl.col("turbine").is_in(one.turbines) if one.turbines else pl.lit(True)
    near = events.during(one.start - MARGIN, days, one.turbines)
    return both.select(
        spoilt=spoilt.filter(one.when).sum(),
        found=spoilt.filter(one.when & is_found).sum(),
        good=true_kw.filter(whose & ~touched).sum(),
        good_lost=true_kw.filter(near & ~touched & ~is_used & ~pl.col("other")).sum(),
    ).row(0, named=True)


def trials(farm: str, seed: int, rounds: int) -> list[dict[str, object]]:
    scada = real_records(farm)
    unplanted = cleaned(scada)
    set_aside = unplanted.select(
        POWER.filter(pl.col("state").is_not_null()).sum() / POWER.sum()
    ).item()
    print(f"{farm}: with nothing planted, {100 * set_aside:.1f} % of the energy is set aside")
    rows = []
    for number in range(rounds):
        disturbed, planted = plant(scada, np.random.default_rng([seed, number, *farm.encode()]))
        clean = cleaned(disturbed)
        for one in planted:
            others = [other.when for other in planted if other is not one]
            sums = score(one, unplanted, clean.with_columns(other=pl.any_horizontal(others)))
            rows.append({"farm": farm, "kind": one.kind, **sums})
    return rows


def main() -> None:
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else 4
    rows = pl.DataFrame(
        [row for farm in sys.argv[3:] or FARMS for row in trials(farm, seed, rounds)]
    )
    shares = {
        "found_pct": (100 * pl.sum("found") / pl.sum("spoilt")).round(1),
        "good_lost_pct": (100 * pl.sum("good_lost") / pl.sum("good")).round(2),
    }
    by_farm = rows.group_by("kind", "farm").agg(**shares).sort("kind", "farm")
    for share in shares:
        print(share, by_farm.pivot("farm", index="kind", values=share).write_csv(), sep="\n")
    print(json.dumps(rows.group_by("kind").agg(**shares).sort("kind").to_dicts()))


if __name__ == "__main__":
    main()
