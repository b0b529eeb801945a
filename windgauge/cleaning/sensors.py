"""Sensors that are dead, frozen, coarse or re-zeroed, while the turbine itself runs as ever.

Each function that finds a fault also blanks that signal in place, so that the later steps of the
survey are not misled by it.
"""

from datetime import date, timedelta

import numpy as np

from windgauge.cleaning.episodes import Action, Episode, favoured_stretches, runs_of, widened
from windgauge.cleaning.potential import LOAD_BIN, Expectation, Potential, binned_quantile
from windgauge.cleaning.signals import Clock, FarmSignals, TurbineSignals
from windgauge.config.options import as_moment
from windgauge.data.arrays import Floats, Mask

LEAST_FROZEN_RECORDS = 4
CALM_MS = 1.0  # a healthy anemometer may rest at or below this
COARSE_FROZEN_H = 12  # whole numbers repeat by themselves, for hours
COARSE_FROZEN_LOAD_RANGE = 0.45  # more than one whole m/s can explain
USABLE_RESOLUTION_MS = 1.0
PART_LOAD = (0.1, 0.6)  # where a healthy turbine keeps its blades at fine pitch
PITCH_MOVED_DEG = 2.0
LEAST_CONSTANT_DAYS = 2
SENSOR_NAMES = {
    "wind_direction_deg": "wind direction",
    "nacelle_deg": "nacelle direction",
    "vane_deg": "vane",
    "temperature_c": "thermometer",
    "pressure_hpa": "barometer",
}


def _fault(
    turbine: TurbineSignals,
    clock: Clock,
    stretch: slice,
    signal: str,
    evidence: str,
    action: Action = "blanked",
) -> Episode:
    if action == "blanked":
        getattr(turbine, signal)[stretch] = np.nan
    start = clock.moment(stretch.start)
    end = clock.moment(stretch.stop)
    return Episode(turbine.name, "sensor", start, end, action, evidence, signal=signal)


def _repeats(values: Floats, least_records: int) -> list[slice]:
    """Runs of exactly one value."""
    is_same = values[1:] == values[:-1]
    runs = (slice(run.start, run.stop + 1) for run in runs_of(is_same))
    return [run for run in runs if run.stop - run.start >= least_records]


def frozen_loggers(turbine: TurbineSignals, clock: Clock, stuck_hours: float) -> None:
    """Where power and wind freeze together the records say nothing. Cleaning calls them stuck."""
    least_records = max(LEAST_FROZEN_RECORDS, clock.steps_in(stuck_hours))
    for run in _repeats(turbine.load, least_records):
        is_wind_frozen = np.ptp(turbine.wind_speed_ms[run]) == 0
        if (
            is_wind_frozen
            and 0.005 < turbine.load[run.start] < 0.9
            and not turbine.is_held[run].any()
        ):
            turbine.load[run] = np.nan
            turbine.wind_speed_ms[run] = np.nan


def frozen_anemometer(
    turbine: TurbineSignals, clock: Clock, farm_load: Floats, stuck_hours: float
) -> list[Episode]:
    """One value for a long time. Also notes readings that are coarse, which repeat harmlessly."""
    speed_ms = turbine.wind_speed_ms
    is_whole = speed_ms == np.round(speed_ms)
    is_news = np.isfinite(speed_ms) & (np.diff(speed_ms, prepend=np.nan) != 0)
    coarse_stretches = favoured_stretches(np.where(is_whole, 1, -5) * is_news, 40)
    is_coarse = np.zeros(clock.steps, dtype=bool)
    for stretch in coarse_stretches:
        is_coarse[widened(stretch, is_news & ~is_whole)] = True
    episodes = []
    for run in _repeats(speed_ms, max(LEAST_FROZEN_RECORDS, clock.steps_in(stuck_hours))):
        value_ms = speed_ms[run.start]
        load = np.nan_to_num(turbine.load[run])
        has_wind = value_ms > CALM_MS or (np.fmax(load, farm_load[run]) > 0.05).sum() >= 2
        is_explained = turbine.is_held[run].any() or (
            is_coarse[run].all()
            and (run.stop - run.start) * clock.step_hours < COARSE_FROZEN_H
            and np.ptp(load) < COARSE_FROZEN_LOAD_RANGE
        )
        if has_wind and not is_explained:
            fault = "is dead: it" if value_ms <= CALM_MS else "is frozen: it"
            evidence = f"Its anemometer {fault} reads {value_ms:.3g} m/s throughout."
            episodes.append(_fault(turbine, clock, run, "wind_speed_ms", evidence))
    for stretch in runs_of(is_coarse):
        levels_ms = np.unique(speed_ms[stretch][np.isfinite(speed_ms[stretch])])
        resolution_ms = np.diff(levels_ms).min() if len(levels_ms) > 1 else USABLE_RESOLUTION_MS
        evidence = f"Its wind speeds come in steps of {resolution_ms:g} m/s, which blurs its curve."
        action: Action = "none" if resolution_ms <= USABLE_RESOLUTION_MS else "blanked"
        episodes.append(_fault(turbine, clock, stretch, "wind_speed_ms", evidence, action))
    return episodes


def low_anemometer(turbine: TurbineSignals, clock: Clock, by_wind: Expectation) -> list[Episode]:
    """The turbine makes far more than the wind that it reports could give."""
    load = turbine.load
    is_impossible = (load > 2 * by_wind.load + 0.04) | (load > by_wind.load + 0.4)
    # A short history's curve ends below the rating, and says nothing of stronger winds.
    is_impossible &= by_wind.load < np.nanmax(by_wind.load, initial=0)
    agrees = (by_wind.load > 0.05) & (np.abs(load - by_wind.load) < 0.25 * by_wind.load)
    evidence = "Its anemometer reads far too little wind for the power that the turbine makes."
    return [
        _fault(turbine, clock, stretch, "wind_speed_ms", evidence)
        for stretch in favoured_stretches(clock.evidence_hours * (is_impossible - 1.0 * agrees), 3)
    ]


def high_anemometer(turbine: TurbineSignals, clock: Clock, potential: Potential) -> list[Episode]:
    """The turbine makes far less than its wind promises, and yet as much as its neighbours."""
    load = turbine.load
    promised = potential.by_wind.load
    falls_short = turbine.is_running & (promised > 1.4 * load + 0.04)
    keeps_up = load > 0.85 * potential.by_neighbours.load
    agrees = (load > 0.05) & (load < 0.85) & (promised < 1.2 * load)
    lags_behind = falls_short & (load < 0.7 * potential.by_neighbours.load)
    votes = 1.0 * (falls_short & keeps_up) - agrees - 2.0 * lags_behind
    evidence = "Its anemometer reads far more wind than its own power and its neighbours' bear out."
    return [
        _fault(turbine, clock, stretch, "wind_speed_ms", evidence)
        for stretch in favoured_stretches(clock.evidence_hours * votes, 24)
    ]


def pitch_above_usual_deg(turbine: TurbineSignals) -> Floats:
    """Against the turbine's long-run pitch at that load. NaN where pitching is normal anyway."""
    is_part_load = (turbine.load > 0.03) & (turbine.load < 0.88) & np.isfinite(turbine.pitch_deg)
    fitted = turbine.for_reference(is_part_load)
    loads, usual_deg = binned_quantile(
        turbine.load[fitted], turbine.pitch_deg[fitted], 2 * LOAD_BIN, 0.2
    )
    if not len(loads):
        return np.full(len(turbine.load), np.nan)
    return np.where(
        is_part_load, turbine.pitch_deg - np.interp(turbine.load, loads, usual_deg), np.nan
    )


def rezeroed_pitch(turbine: TurbineSignals, clock: Clock, potential: Potential) -> list[Episode]:
    """The logged pitch has moved, and the power has not."""
    moved_deg = pitch_above_usual_deg(turbine)
    is_telling: Mask = (turbine.load > PART_LOAD[0]) & (turbine.load < PART_LOAD[1])
    is_short = turbine.load < 0.85 * potential.best.load
    has_moved = is_telling & (np.abs(moved_deg) > PITCH_MOVED_DEG)
    is_usual = is_telling & (np.abs(moved_deg) < PITCH_MOVED_DEG / 2)
    votes = np.where(is_short, -1.0, 1.0) * has_moved - 2.0 * is_usual
    episodes = []
    for stretch in favoured_stretches(clock.evidence_hours * votes, 12):
        typical_deg = np.median(moved_deg[stretch][has_moved[stretch]])
        evidence = f"Its logged pitch lies {typical_deg:+.1f}° from its usual, at no loss of power."
        episodes.append(_fault(turbine, clock, widened(stretch, is_usual), "pitch_deg", evidence))
    return episodes


def constant_sensors(farm: FarmSignals) -> list[Episode]:
    """Compasses, vanes, thermometers and barometers that keep one value for days."""
    by_name = {turbine.name: turbine for turbine in farm.turbines}
    episodes = []
    for (name, signal), days in farm.constant_days.items():
        ordinals = np.array(sorted(day.toordinal() for day in days))
        for run in np.split(ordinals, np.flatnonzero(np.diff(ordinals) > 1) + 1):
            if len(run) >= LEAST_CONSTANT_DAYS and name in by_name:
                start = as_moment(date.fromordinal(run[0]))
                end = start + timedelta(days=len(run))
                evidence = f"Its {SENSOR_NAMES[signal]} is frozen: it keeps one value all day."
                episode = Episode(name, "sensor", start, end, "blanked", evidence, signal=signal)
                episodes.append(episode)
                if signal == "temperature_c":
                    by_name[name].temperature_c[episode.steps(farm.clock)] = np.nan
    return episodes
