"""Whether `losses` books planted losses under the right cause, and finds the true wake loss.

Each round plants a stop, a farm-wide cap, an icing spell and a lasting shortfall in a real farm's
raw records, as `benchmarks.states` does. A cause's booked energy, less what it had with only the
icing spell's frost planted, is set against the energy that was taken. That is done over the spell's
own records, and over the whole farm and year, which also counts whatever moved elsewhere.

With power alone, hourly and on a few turbines, nothing is planted: whatever is then booked as
underperformance, beyond what all the signals show, is false.

Wake losses are tried on our own simulator, and on FLORIS, whose wakes have other shapes.

`python -m benchmarks.losses [SEED [ROUNDS [FARM…]]]`
"""

import sys
import warnings
from datetime import timedelta

import numpy as np
import polars as pl

from benchmarks.hidden_time import Farm, table
from benchmarks.states import PLANTERS, real_records
from windgauge import api
from windgauge.simulation import events, farm

FARMS = ("la_haute_borne", "kelmarsh", "farm52", "farm30", "power_alone", "wakes")
CAUSES = {"icing": "icing", "stop": "downtime", "cap": "curtailment", "loss": "underperformance"}
GROUP = 6
SUMS = ("in_spell", "in_all")
DAYS = {"stop": (2, 8), "cap": (5, 20), "icing": (5, 20), "loss": (40, 60)}


def planted_round(
    scada: pl.DataFrame, rng: np.random.Generator
) -> tuple[pl.DataFrame, pl.Expr, dict]:
    """The records with one spell of each kind, the time of frost, and each one's MWh and place."""
    days = scada["time"].dt.truncate("1d").unique().sort()
    step_h = scada["time"].unique().sort().diff().median() / timedelta(hours=1)
    names = scada["turbine"].unique().sort().to_list()
    rated_kw = scada["power_kw"].quantile(0.995)
    taken = {}
    for slot, kind in enumerate(["icing", *rng.permutation(["stop", "cap", "loss"])]):
        start = days[slot * len(days) // 4 + int(rng.integers(2, 20))]
        length = rng.uniform(*DAYS[kind])
        when = events.during(start, length, [] if kind == "cap" else [str(rng.choice(names))])
        before_kw = scada["power_kw"].sum()
        if kind == "icing":
            in_frost = events.during(start, length)
            scada = events.frost(scada, in_frost)
        if kind == "loss":
            scada = events.lose(scada, when, share=rng.uniform(0.06, 0.12))
        else:
            scada = PLANTERS[kind](scada, when, rated_kw, rng)
        taken[CAUSES[kind]] = (before_kw - scada["power_kw"].sum()) * step_h / 1000, when
    return scada, in_frost, taken


def planted_trials(name: str, seed: int, rounds: int) -> None:
    scada = real_records(name)
    unplanted = api.losses(scada, effort="quick")
    shares = {
        cause: round(100 * mwh / unplanted.potential_mwh, 2)
        for cause, mwh in unplanted.losses_mwh.items()
    }
    print(f"{name}, with nothing planted, in % of the potential: {shares}", flush=True)
    rows = []
    for number in range(rounds):
        records, in_frost, taken = planted_round(
            scada, np.random.default_rng([seed, number, *name.encode()])
        )
        before, after = ledger_of(events.frost(scada, in_frost)), ledger_of(records)
        for cause, (taken_mwh, when) in taken.items():
            added_mwh = [
                lost_mwh(after, cause, where) - lost_mwh(before, cause, where)
                for where in (when, pl.lit(True))
            ]
            rows.append((cause, taken_mwh, *added_mwh))
    trials = pl.DataFrame(rows, ["cause", "taken", "in_spell", "in_all"], orient="row")
    for (cause,), its in trials.partition_by("cause", as_dict=True).items():
        each = ", ".join(f"{booked:.0f} for {taken:.0f} MWh" for _, taken, booked, _ in its.rows())
        in_spell, in_all = (100 * (its[name].sum() / its["taken"].sum() - 1) for name in SUMS)
        print(f"  {cause}: {in_spell:+.1f} % ({each}); {in_all:+.1f} % over all", flush=True)


def ledger_of(scada: pl.DataFrame) -> pl.DataFrame:
    with Farm(scada, None, None).booked(scada) as warehouse:
        return table(warehouse, "FROM features.ledger WHERE cause IS NOT NULL")


def lost_mwh(ledger: pl.DataFrame, cause: str, where: pl.Expr) -> float:
    rows = ledger.filter(where, cause=cause)
    return (rows["potential_kwh"].sum() - rows["produced_kwh"].sum()) / 1000


def power_alone_trials() -> None:
    """Each small farm whole, and farm30 in groups of six turbines."""
    for name in ("la_haute_borne", "kelmarsh", "farm30"):
        scada = Farm.named(name).scada
        hourly = scada.group_by(pl.col("time").dt.truncate("1h"), "turbine").agg(
            pl.mean("power_kw")
        )
        names = scada["turbine"].unique().sort().to_list()
        for first in range(0, len(names), GROUP):
            is_in_group = pl.col("turbine").is_in(names[first : first + GROUP])
            results = [api.losses(one.filter(is_in_group).sort("time")) for one in (hourly, scada)]
            alone, full = (one.share_pct(one.losses_mwh["underperformance"]) for one in results)
            print(f"{name} from {names[first]}: {alone:.2f} % alone, {full:.2f} % with all signals")


def floris_farm(seed: int, turbines: int, model: str) -> tuple[farm.SimulatedFarm, float]:
    """A simulated farm's layout and wind, with each place's own speed-up, and FLORIS's wakes."""
    from floris import FlorisModel

    rng = np.random.default_rng(seed)
    simulated = farm.simulate_farm(seed=seed, turbines=turbines, days=200, step_minutes=60)
    layout = simulated.turbines.with_columns(
        pl.col("x_m", "y_m") * 1.4, rotor_diameter_m=126.0, rated_power_kw=5000.0
    )
    wind = simulated.scada.group_by("time", maintain_order=True).agg(
        pl.max("wind_speed_ms"), pl.first("wind_direction_deg")
    )
    settings = FlorisModel.get_defaults()
    settings["wake"]["model_strings"]["velocity_model"] = model
    floris = FlorisModel(settings)
    steps = len(wind)
    speed_ups = rng.normal(1, 0.02, turbines) * rng.normal(1, 0.04, (steps, turbines))
    floris.set(
        layout_x=layout["x_m"].to_numpy(),
        layout_y=layout["y_m"].to_numpy(),
        wind_speeds=wind["wind_speed_ms"].to_numpy().clip(0.5, 20),
        wind_directions=wind["wind_direction_deg"].to_numpy() + rng.normal(0, 4, steps),
        turbulence_intensities=rng.uniform(0.05, 0.12, steps),
    )
    curve = floris.core.farm.turbine_map[0].power_thrust_table

    def power_kw(run) -> np.ndarray:
        run()
        speed_ms = floris.turbine_average_velocities * speed_ups
        return np.interp(speed_ms, curve["wind_speed"], curve["power"])

    free_kw, waked_kw = power_kw(floris.run_no_wake), power_kw(floris.run)
    scada = simulated.scada.select(
        "time", "turbine", "wind_direction_deg", power_kw=waked_kw.ravel()
    )
    return farm.SimulatedFarm(scada, layout), 100 * (1 - waked_kw.sum() / free_kw.sum())


def wake_trials(seed: int, rounds: int) -> None:
    for turbines in (4, 9, 25):
        for model in ("own simulator", "gauss", "cc"):
            cells = []
            for number in range(seed, seed + rounds):
                if model == "own simulator":
                    simulated = farm.simulate_farm(seed=number, turbines=turbines, days=200)
                    true_pct = simulated.wake_loss_pct
                else:
                    simulated, true_pct = floris_farm(number, turbines, model)
                found = api.losses(simulated.scada, turbines=simulated.turbines, effort="quick")
                cells.append(f"{found.wake_loss_pct - true_pct:+.2f} on {true_pct:.1f}")
            print(f"wake loss, {turbines} turbines, {model}: {', '.join(cells)}", flush=True)


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else 4
    for name in sys.argv[3:] or FARMS:
        if name == "power_alone":
            power_alone_trials()
        elif name == "wakes":
            wake_trials(seed, rounds)
        else:
            planted_trials(name, seed, rounds)


if __name__ == "__main__":
    main()
