"""The one table that all models draw their rows from, and the ways to pick rows from it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from windgauge.analyses.irradiance import features
from windgauge.analyses.irradiance.network import YEAR_DAYS, Network
from windgauge.analyses.irradiance.request import IrradianceRequest
from windgauge.data.arrays import Ints
from windgauge.modelling.effort import EFFORTS, Effort

# The thesis's models, by their names in the result, each with its family.
THESIS_FAMILIES = {
    "linear": "linear",
    "random_forest": "thesis_forest",
    "gradient_boosting": "thesis_boosting",
    "neural_network": "thesis_network",
}
OUR_FAMILY = "clearness"

TIME = pl.col("time")
STATION = pl.col("station")
IS_COMPARED = pl.col("compared")

# By effort, the rows that a model of ours trains on while it is validated.
POOLED_ROWS = {"quick": 30_000, "standard": 120_000, "thorough": 500_000}
MOST_DAYS_IN_QUARTERS = 4 * YEAR_DAYS  # a longer record is cut into years
MOST_PERIODS_IN_WINDOW = 5
STATIONS_PER_MARITIME_ONE = 5


@dataclass(frozen=True)
class Plan:
    """The network's rows, with what it takes to divide them among the models.

    `table` has three columns more than `network.rows`:

    - `compared`: whether every model can be scored on the row, the thesis's too.
    - `place`: the station's position in `network.stations`.
    - `period`: the row's position in `periods`.
    """

    network: Network
    request: IrradianceRequest
    table: pl.DataFrame
    thesis_columns: tuple[str, ...]
    our_columns: tuple[str, ...]
    periods: list[str]  # years, or quarters, for the temporal assessments

    @classmethod
    def of(cls, network: Network, request: IrradianceRequest) -> Self:
        """The plan for this network."""
        rows = network.rows
        stations = network.stations
        if (rows["time"][-1] - rows["time"][0]).days > MOST_DAYS_IN_QUARTERS:
            period = TIME.dt.strftime("%Y")
        else:
            period = pl.format("{}-Q{}", TIME.dt.year(), TIME.dt.quarter())

        thesis_columns = features.thesis_columns(network.signals)
        if "wind_direction_deg" in thesis_columns:
            rows = features.with_calms_coded(rows)
        is_complete = pl.all_horizontal(pl.col(name).is_not_null() for name in thesis_columns)
        table = rows.with_columns(
            compared=pl.col("scored") & is_complete & STATION.is_in(stations),
            place=STATION.replace_strict(stations, range(len(stations)), default=0),
            period=period.rank("dense") - 1,
        )
        return cls(
            network=network,
            request=request,
            table=table,
            thesis_columns=thesis_columns,
            our_columns=tuple(features.our_features(network.signals)),
            periods=rows.select(period.unique().sort()).to_series().to_list(),
        )

    def where(self, *conditions: pl.Expr, most: int | None = None) -> Ints:
        """The numbers of the rows that meet all conditions; a seeded sample if over `most`."""
        matching = self.table.select(pl.arg_where(pl.all_horizontal(*conditions)))
        rows = matching.to_series().to_numpy()
        if most is None or len(rows) <= most:
            return rows
        rng = np.random.default_rng(self.request.seed)
        return np.sort(rng.choice(rows, most, replace=False))

    @property
    def effort(self) -> Effort:
        """How many trials, folds and rows the tuning gets."""
        return EFFORTS[self.request.effort]

    @property
    def pooled_rows(self) -> int:
        """How many rows a model of ours trains on while it is validated."""
        return POOLED_ROWS[self.request.effort]

    @property
    def is_early(self) -> pl.Expr:
        """Whether a row lies before the split, and so may train a model that is scored."""
        return self.network.split > TIME

    @property
    def sky_columns(self) -> tuple[str, ...]:
        """Our inputs, without those that depend on the ground."""
        sky_signals = set(self.network.signals) & set(features.SKY_SIGNALS)
        return tuple(features.our_features(sky_signals))

    @property
    def windows(self) -> list[range]:
        """Runs of half of the periods, or of five, moved on by one period at a time."""
        size = min(len(self.periods) // 2, MOST_PERIODS_IN_WINDOW)
        if size <= 1:
            return []
        return [range(first, first + size) for first in range(len(self.periods) - size + 1)]

    @property
    def maritime_stations(self) -> list[str]:
        """The fifth of the stations whose temperature swings least in a day."""
        places = self.network.places.filter(STATION.is_in(self.network.stations))
        by_swing = places.drop_nans("swing_c").sort("swing_c")
        return by_swing["station"].head(len(by_swing) // STATIONS_PER_MARITIME_ONE).to_list()
