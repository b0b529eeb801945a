"""The fan-outs: tuning, then each model trained in one place or time and scored in others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from windgauge.analyses.irradiance import features
from windgauge.analyses.irradiance.network import Network
from windgauge.analyses.irradiance.request import IrradianceRequest
from windgauge.data.arrays import Ints, fingerprint
from windgauge.modelling.effort import EFFORTS, Effort
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Candidate, Rows, Search
from windgauge.modelling.table_problem import Subject

THESIS = {
    "linear": "linear",
    "random_forest": "thesis_forest",
    "gradient_boosting": "thesis_boosting",
    "neural_network": "thesis_network",
}
OURS = "clearness"
TIME, STATION = pl.col("time"), pl.col("station")
# Rows that a model of ours trains on while it is validated, and how many such models there are.
POOLED_ROWS = {"quick": 30_000, "standard": 120_000, "thorough": 500_000}
STATION_FOLDS = {"quick": 5, "standard": 20, "thorough": 60}


@dataclass(frozen=True)
class Split:
    columns: tuple[str, ...]
    train: Ints
    test: Ints
    group: str | None = None  # a column of whole numbers, by which the test errors are summed


@dataclass(frozen=True)
class SplitProblem:
    table: pl.DataFrame
    splits: Mapping[Subject, Split]
    fingerprint: str
    effort: Effort
    seed: int
    keeps_predictions: bool = False

    def rows(self, subject: Subject, stage: int) -> tuple[Rows, Rows]:
        split = self.splits[subject]

        def at(rows: Ints) -> Rows:
            own = self.table.select("time", "j_cm2", *split.columns, *filter(None, [split.group]))[
                rows
            ]
            values = own.select(split.columns).cast(pl.Float32).to_numpy()
            groups = own[split.group].to_numpy() if split.group else None
            return Rows(own["time"].to_numpy(), values, own["j_cm2"].to_numpy(), groups)

        return at(split.train), at(split.test)


class FanOut(NamedTuple):
    problem: SplitProblem
    candidates: list[Candidate]


@dataclass(frozen=True)
class Plan:
    network: Network
    request: IrradianceRequest
    table: pl.DataFrame
    thesis: tuple[str, ...]
    ours: tuple[str, ...]
    periods: list[str]  # years, or quarters, for the temporal assessments

    @classmethod
    def of(cls, network: Network, request: IrradianceRequest) -> "Plan":
        thesis, rows = features.thesis_columns(network.signals), network.rows
        is_long = (rows["time"][-1] - rows["time"][0]).days > 4 * 364
        period = (
            TIME.dt.strftime("%Y")
            if is_long
            else pl.format("{}-Q{}", TIME.dt.year(), TIME.dt.quarter())
        )
        # A calm or variable wind has no direction, and KNMI's own code for it is a number too.
        whole = pl.all_horizontal(
            pl.col(c).is_not_null() for c in thesis if c != "wind_direction_deg"
        )
        table = rows.with_columns(
            pl.col(c).fill_null(-1) for c in thesis if c == "wind_direction_deg"
        ).with_columns(
            compared=pl.col("scored") & whole & STATION.is_in(network.stations),
            place=STATION.replace_strict(network.stations, range(len(network.stations)), default=0),
            period=period.rank("dense") - 1,
        )
        periods = rows.select(period.unique().sort()).to_series().to_list()
        return cls(
            network, request, table, thesis, tuple(features.our_features(network.signals)), periods
        )

    def where(self, *conditions: pl.Expr | bool, most: int | None = None) -> Ints:
        rows = (
            self.table.select(pl.arg_where(pl.all_horizontal(*conditions))).to_series().to_numpy()
        )
        if most is None or len(rows) <= most:
            return rows
        return np.sort(np.random.default_rng(self.request.seed).choice(rows, most, replace=False))

    @property
    def effort(self) -> Effort:
        return EFFORTS[self.request.effort]

    @property
    def early(self) -> pl.Expr:
        return self.network.split > TIME

    @property
    def windows(self) -> list[range]:
        """Half of the periods, or five, moved on by one at a time."""
        size = min(len(self.periods) // 2, 5)
        return [
            range(first, first + size) for first in range(len(self.periods) - size + 1) if size > 1
        ]

    @property
    def maritime(self) -> list[str]:
        """The fifth of the stations whose temperature swings least in a day."""
        own = self.network.places.filter(STATION.is_in(self.network.stations)).drop_nans("swing_c")
        return own.sort("swing_c")["station"].head(len(own) // 5).to_list()

    def tuning(self) -> FanOut:
        """On the early years alone. As in the thesis, its models are tuned on one station."""
        none, compared = np.arange(0), pl.col("compared")
        fullest = self.table.filter(compared, self.early)["station"].mode().sort()[0]
        splits: dict[Subject, Split] = {
            ("tuning", fullest): Split(
                self.thesis, self.where(compared, self.early, fullest == STATION), none
            ),
            ("tuning", "pooled"): Split(
                self.ours, self.where(self.early, most=self.effort.tuning_rows), none
            ),
        }
        pairs = [(("tuning", fullest), family) for family in THESIS.values()]
        return self._fan_out(splits, [(("tuning", "pooled"), OURS), *pairs], {})

    def thesis_protocol(self, tuned: Sequence[Search]) -> FanOut:
        compared, most = pl.col("compared"), 4 * self.effort.tuning_rows
        late, splits = self.where(compared, ~self.early), dict[Subject, Split]()
        for name in self.network.stations:
            if len(own := self.where(compared, self.early, name == STATION, most=most)) >= 100:
                splits["trained at", name] = Split(self.thesis, own, late, "place")
        pairs = [(subject, family) for subject in splits for family in THESIS.values()]
        # Alternate weeks, so that a window can be scored on its own years too.
        is_training = TIME.dt.week() % 2 == 0
        scored = self.where(compared, ~is_training, most=2 * most)
        for window in self.windows:
            own = self.where(compared, is_training, pl.col("period").is_in(list(window)), most=most)
            if len(own) >= 100:
                splits[subject := ("trained from", self.periods[window[0]])] = Split(
                    self.thesis, own, scored, "period"
                )
                pairs += [(subject, family) for family in list(THESIS.values())[1:]]
        return self._fan_out(splits, pairs, settings_of(tuned))

    def unseen_places(self, tuned: Sequence[Search]) -> FanOut:
        """Ours, pooled over the early years of some stations and scored on the others' late."""
        stations, most = self.network.stations, POOLED_ROWS[self.request.effort]
        folds = min(len(stations), STATION_FOLDS[self.request.effort])

        def without(names: list[str]) -> Split:
            is_held = STATION.is_in(names)
            training = self.where(self.early, ~is_held | (len(stations) == 1), most=most)
            return Split(self.ours, training, self.where(~self.early, is_held))

        splits: dict[Subject, Split] = {
            ("without", *stations[n::folds]): without(stations[n::folds]) for n in range(folds)
        }
        splits["with all",] = Split(
            self.ours,
            self.where(self.early, most=most),
            self.where(~self.early, pl.col("compared")),
        )
        if self.network.target is not None:
            splits |= self._rehearsals(
                [subject[1:] for subject in splits if subject[0] == "without"]
            )
        own = self._fan_out(splits, [(subject, OURS) for subject in splits], settings_of(tuned))
        return own._replace(problem=replace(own.problem, keeps_predictions=True))

    def _rehearsals(self, folds: list[Subject]) -> dict[Subject, Split]:
        """Like the estimate, these train on all years. Only totals matter, so fewer rows do."""

        def without(names: Sequence[str], columns: tuple[str, ...]) -> Split:
            is_held, most = STATION.is_in(list(names)), POOLED_ROWS[self.request.effort] // 2
            others = self.where(~is_held | (len(self.network.stations) == 1), most=most)
            return Split(columns, others, self.where(is_held))

        splits: dict[Subject, Split] = {
            ("rehearsed at", *names): without(names, self.ours) for names in folds
        }
        if self.maritime:
            splits["inland", "all signals"] = without(self.maritime, self.ours)
            if "cloud_oktas" in self.network.signals:
                splits["inland", "sky signals"] = without(self.maritime, self.sky)
        return splits

    @property
    def sky(self) -> tuple[str, ...]:
        return tuple(features.our_features({*self.network.signals} & {*features.SKY}))

    def _fan_out(
        self,
        splits: dict[Subject, Split],
        pairs: list[tuple[Subject, str]],
        fixed: Mapping[str, Params],
    ) -> FanOut:
        own = fingerprint(
            self.network.fingerprint, *(part for s in splits.values() for part in vars(s).values())
        )
        return FanOut(
            SplitProblem(self.table, splits, own, self.effort, self.request.seed),
            [Candidate(subject=s, family=f, stages=(0,), fixed=fixed.get(f, {})) for s, f in pairs],
        )


def settings_of(tuned: Sequence[Search]) -> dict[str, Params]:
    return {search.candidate.family: search.stages[0].best.params for search in tuned}
