"""The loss-free power of the turbines that the farm has now.

One that was taken down makes nothing in the years ahead, and a repowered one makes what its new
machine does. So only the lives that go on are summed. For the time before one of them began, the
others show what it would have made.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats, Mask
from windgauge.data.errors import InputError
from windgauge.data.words import opening_with_turbines, turbine_words
from windgauge.ledger.extract import Extract
from windgauge.ledger.terms import KNOWN_LOSSES
from windgauge.modelling.sector_curves import Curve

MIN_MEASURED_SHARE = 0.5  # of the turbines in service, in an hour that counts
MIN_SHARED_HOURS = 14 * 24  # for a newcomer's own curve; with fewer, its rating scales the others'
CURVE_BINS = 25
OUTSIZED_SHARE = 0.03  # of the period's potential
LIFE = ["turbine", "life"]


@dataclass(frozen=True)
class Fleet:
    extract: Extract
    lives: pl.DataFrame  # those that go on: `turbine`, `life` and `rated_power_kw`

    @classmethod
    def of(cls, extract: Extract, today: date) -> Self:
        turbines = extract.turbines
        goes_on = (pl.col("end_time") == pl.max("end_time")) & (
            pl.col("decommissioned").is_null()
            | (pl.col("decommissioned") > pl.max_horizontal(pl.max("last_day"), pl.lit(today)))
        )
        lives = turbines.filter(goes_on).select(*LIFE, "rated_power_kw")
        if extract.sums.join(lives, LIFE, how="semi").is_empty():
            raise InputError(
                "No turbine that is still in service has records in that period, so nothing shows "
                "the years ahead. Check the dates in the turbine list, or widen the period."
            )
        return cls(extract, lives)

    def gross_power(self, hours: pl.DataFrame) -> pl.DataFrame:
        """The farm's `gross_kw` in each hour in which the turbines themselves show it.

        A potential that comes from the weather would only tell the weather's own story back.
        `hours` has the rows of `features/hourly_potential.sql`.
        """
        hours = hours.join(self.lives.with_row_index("column"), LIFE)
        time = hours["time"].unique().sort()
        cells = time.search_sorted(hours["time"]).to_numpy(), hours["column"].to_numpy()
        potential_kw, measured = np.full((2, len(time), len(self.lives)), np.nan)
        potential_kw[cells] = hours["potential_kw"].to_numpy()
        measured[cells] = hours["measured"].to_numpy()
        is_kept = np.nanmean(measured, axis=1) >= MIN_MEASURED_SHARE
        gross_kw = self._with_newcomers(potential_kw, measured == 1).sum(axis=1)

        # A record that is longer than an hour stands for each hour in it.
        spread = np.arange(max(1, round(self.extract.step / timedelta(hours=1))))
        stamps = time.to_numpy()[is_kept, None] + spread.astype("timedelta64[h]")
        return pl.DataFrame(
            {"time": stamps.ravel(), "gross_kw": np.repeat(gross_kw[is_kept], len(spread))}
        )

    def _with_newcomers(self, potential_kw: Floats, is_measured: Mask) -> Floats:
        """Each life's gaps, filled by a curve on the mean load of the lives that have none."""
        rated_kw = self.lives["rated_power_kw"].to_numpy()
        is_absent = np.isnan(potential_kw)
        load = np.nanmean(potential_kw / rated_kw, axis=1)
        is_senior = is_absent.sum(axis=0) == is_absent.sum(axis=0).min()
        has_seniors = ~is_absent[:, is_senior].any(axis=1)
        load[has_seniors] = (potential_kw / rated_kw)[has_seniors][:, is_senior].mean(axis=1)
        filled_kw = potential_kw.copy()
        for column in np.flatnonzero(is_absent.any(axis=0)):
            shared = is_measured[:, column]
            would_kw = load * rated_kw[column]
            if shared.sum() >= MIN_SHARED_HOURS:
                curve = Curve.of(load[shared], potential_kw[shared, column], CURVE_BINS)
                # Beyond the loads that it has seen, it rises as the others do.
                would_kw = curve(load) + (load - curve.driver[-1]).clip(0) * rated_kw[column]
                would_kw = np.minimum(would_kw, max(rated_kw[column], curve.power.max()))
            filled_kw[is_absent[:, column], column] = would_kw[is_absent[:, column]]
        return filled_kw

    def judged_sums(self) -> pl.DataFrame:
        """The rows of the ledger that show the losses to come.

        Records of nothing but zeros may be a logger's, so they are no guide to the future.
        """
        sums = self.extract.sums.join(self.lives, LIFE, how="semi", maintain_order="left")
        is_unjudged = pl.col("cause").is_in(["no_data", "excluded"]).fill_null(False)
        return sums.filter(~is_unjudged, pl.col("evidence").ne_missing("all_zeros"))

    def why_little_counts(self) -> list[str]:
        """For a refusal, where the turbines that go on have only a part of the period's records."""
        if len(self.extract.sums.join(self.lives, LIFE, how="anti")) == 0:
            return []
        only = "Only the records of the turbines that are still in service count."
        return [only, *self.extract.cautions("life")]

    def _outsized_event(self) -> list[str]:
        """The measured losses are taken to recur, which one rare breakdown makes far too gloomy."""
        sums = self.judged_sums()
        potential_mwh = float(sums["produced_mwh"].sum()) + float(sums["lost_mwh"].sum())
        events = self.extract.events.filter(
            pl.col("cause").is_in(KNOWN_LOSSES),
            pl.col("evidence") != "all_zeros",
            pl.col("turbines").list.set_intersection(self.lives["turbine"].to_list()).list.len()
            > 0,
            pl.col("period_mwh") > OUTSIZED_SHARE * potential_mwh,
        )
        return [
            f"One event, the {event['cause']} of {turbine_words(event['turbines'], most=4)} from "
            f"{event['start_time']:%Y-%m-%d}, takes "
            f"{100 * event['period_mwh'] / potential_mwh:.0f} % off the yield, since the measured "
            "losses are taken to recur. If it will not, set it aside with `windgauge exclude`."
            for event in events.head(1).iter_rows(named=True)
        ]

    def cautions(self) -> list[str]:
        extract = self.extract
        found = extract.cautions() + extract.uncounted_warnings() + self._outsized_event()
        if zeros := extract.zeros_warnings():
            found.append(f"{zeros[0]} It is not counted among the losses to come.")
        in_service = self.lives["turbine"].to_list()
        gone = sorted({*extract.turbines["turbine"]} - {*in_service})
        if gone:
            found.append(
                f"{opening_with_turbines(gone, most=6)}: no longer in service, and so left out. "
                "The others' gain from the wakes that have gone is not allowed for."
            )
        repowered = self.lives.filter(pl.col("life") > 1)["turbine"]
        if len(repowered):
            found.append(
                f"{opening_with_turbines(repowered, most=6)}: repowered, and so counted by the new "
                "machine alone."
            )
        return found
