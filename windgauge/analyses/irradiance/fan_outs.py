"""The fan-outs: tuning, then each model trained in one place or time and scored in others.

A search's subject is one of the words below, followed by the stations or period that it is about.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from windgauge.analyses.irradiance.plan import (
    IS_COMPARED,
    OUR_FAMILY,
    STATION,
    THESIS_FAMILIES,
    TIME,
    Plan,
)
from windgauge.analyses.irradiance.splits import (
    ONLY_STAGE,
    FanOut,
    Split,
    SplitProblem,
    settings_of,
)
from windgauge.data.arrays import fingerprint
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Candidate, Search
from windgauge.modelling.table_problem import Subject

TUNING = "tuning"
TRAINED_AT = "trained at"  # one station's early hours; scored on every station's late hours
TRAINED_FROM = "trained from"  # one window of periods; scored on every period
WITHOUT = "without"  # the other stations' early hours; scored on these stations' late hours
WITH_ALL = "with all"  # every station's early hours; scored on their late hours
REHEARSED_AT = "rehearsed at"  # the other stations' every hour; scored on these stations'
INLAND = "inland"  # a rehearsal at the most maritime stations, with one of two sets of signals:
ALL_SIGNALS = "all signals"
SKY_SIGNALS = "sky signals"

STATION_FOLDS = {"quick": 5, "standard": 20, "thorough": 60}  # at most, by effort
MIN_TRAINING_ROWS = 100
THESIS_ROWS_PER_TUNING_ROW = 4  # these models are fitted once each, so they can afford more


def tuning(plan: Plan) -> FanOut:
    """Tune every family on the early hours alone; the thesis's on one station, as it does."""
    no_rows = np.arange(0)
    fullest_station = plan.table.filter(IS_COMPARED, plan.is_early)["station"].mode().sort()[0]
    station_rows = plan.where(IS_COMPARED, plan.is_early, STATION.eq(fullest_station))
    pooled_rows = plan.where(plan.is_early, most=plan.effort.tuning_rows)
    at_station: Subject = (TUNING, fullest_station)
    pooled: Subject = (TUNING, "pooled")
    splits = {
        at_station: Split(plan.thesis_columns, station_rows, no_rows),
        pooled: Split(plan.our_columns, pooled_rows, no_rows),
    }
    pairs = [(pooled, OUR_FAMILY)]
    pairs += [(at_station, family) for family in THESIS_FAMILIES.values()]
    return _fan_out(plan, splits, pairs, settings={})


def thesis_protocol(plan: Plan, tuned: Sequence[Search]) -> FanOut:
    """The thesis's assessments: from one station to another, and from one time to another."""
    most_rows = THESIS_ROWS_PER_TUNING_ROW * plan.effort.tuning_rows
    spatial = _station_against_station(plan, most_rows)
    temporal = _window_against_window(plan, most_rows)
    families = list(THESIS_FAMILIES.values())
    nonlinear_families = [family for family in families if family != "linear"]
    pairs = [(subject, family) for subject in spatial for family in families]
    pairs += [(subject, family) for subject in temporal for family in nonlinear_families]
    return _fan_out(plan, spatial | temporal, pairs, settings_of(tuned))


def unseen_places(plan: Plan, tuned: Sequence[Search]) -> FanOut:
    """Our model, pooled over some stations and scored at the others, which it never saw."""
    stations = plan.network.stations
    fold_count = min(len(stations), STATION_FOLDS[plan.request.effort])
    folds = [stations[fold::fold_count] for fold in range(fold_count)]
    splits: dict[Subject, Split] = {}
    for held_out in folds:
        splits[(WITHOUT, *held_out)] = Split(
            plan.our_columns,
            train=plan.where(plan.is_early, _may_train(plan, held_out), most=plan.pooled_rows),
            test=plan.where(~plan.is_early, STATION.is_in(held_out)),
        )
    splits[(WITH_ALL,)] = Split(
        plan.our_columns,
        train=plan.where(plan.is_early, most=plan.pooled_rows),
        test=plan.where(~plan.is_early, IS_COMPARED),
    )
    if plan.network.target is not None:
        splits |= _rehearsals(plan, folds)
    pairs = [(subject, OUR_FAMILY) for subject in splits]
    return _fan_out(plan, splits, pairs, settings_of(tuned), keeps_predictions=True)


def _station_against_station(plan: Plan, most_rows: int) -> dict[Subject, Split]:
    test = plan.where(IS_COMPARED, ~plan.is_early)
    splits: dict[Subject, Split] = {}
    for station in plan.network.stations:
        train = plan.where(IS_COMPARED, plan.is_early, STATION.eq(station), most=most_rows)
        if len(train) >= MIN_TRAINING_ROWS:
            splits[TRAINED_AT, station] = Split(plan.thesis_columns, train, test, group="place")
    return splits


def _window_against_window(plan: Plan, most_rows: int) -> dict[Subject, Split]:
    # Alternate weeks, so that a window can be scored on its own years too.
    is_training_week = TIME.dt.week() % 2 == 0
    test = plan.where(IS_COMPARED, ~is_training_week, most=2 * most_rows)
    splits: dict[Subject, Split] = {}
    for window in plan.windows:
        is_in_window = pl.col("period").is_in(list(window))
        train = plan.where(IS_COMPARED, is_training_week, is_in_window, most=most_rows)
        if len(train) >= MIN_TRAINING_ROWS:
            subject = (TRAINED_FROM, plan.periods[window.start])
            splits[subject] = Split(plan.thesis_columns, train, test, group="period")
    return splits


def _rehearsals(plan: Plan, folds: Sequence[Sequence[str]]) -> dict[Subject, Split]:
    """Measuring stations treated as the target will be, which calibrates its interval.

    Like the estimate, these train on all years. Only totals matter, so fewer rows do.
    """

    def rehearsal(held_out: Sequence[str], columns: tuple[str, ...]) -> Split:
        train = plan.where(_may_train(plan, held_out), most=plan.pooled_rows // 2)
        return Split(columns, train, test=plan.where(STATION.is_in(list(held_out))))

    splits: dict[Subject, Split] = {
        (REHEARSED_AT, *held_out): rehearsal(held_out, plan.our_columns) for held_out in folds
    }
    if plan.maritime_stations:
        splits[INLAND, ALL_SIGNALS] = rehearsal(plan.maritime_stations, plan.our_columns)
        if "cloud_oktas" in plan.network.signals:
            splits[INLAND, SKY_SIGNALS] = rehearsal(plan.maritime_stations, plan.sky_columns)
    return splits


def _may_train(plan: Plan, held_out: Sequence[str]) -> pl.Expr:
    """Whether a row is of another station. A lone station has to train its own model."""
    is_lone_station = len(plan.network.stations) == 1
    return ~STATION.is_in(list(held_out)) | is_lone_station


def _fan_out(
    plan: Plan,
    splits: Mapping[Subject, Split],
    pairs: Sequence[tuple[Subject, str]],
    settings: Mapping[str, Params],
    *,
    keeps_predictions: bool = False,
) -> FanOut:
    """A search for each pair of subject and family. A family with `settings` is not tuned again."""
    split_parts: list[object] = []
    for split in splits.values():
        split_parts += [split.columns, split.train, split.test, split.group]
    problem = SplitProblem(
        table=plan.table,
        splits=splits,
        fingerprint=fingerprint(plan.network.fingerprint, *split_parts),
        effort=plan.effort,
        seed=plan.request.seed,
        keeps_predictions=keeps_predictions,
    )
    candidates = [
        Candidate(
            subject=subject, family=family, stages=(ONLY_STAGE,), fixed=settings.get(family, {})
        )
        for subject, family in pairs
    ]
    return FanOut(problem, candidates)
