"""A farm's history, condensed to a size that does not grow with the number of its records."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import polars as pl

from windgauge.data.arrays import Times, fingerprint


@dataclass(frozen=True)
class History:
    """Times are in UTC, and each end is the first moment after what it ends.

    A record's `condition` is its operating state, or else normal, other (not valid for a reason of
    its own), excluded or gap.
    """

    start: datetime  # of the period that was asked for, as far as the site's data reach
    end: datetime
    step: timedelta
    slice_length: timedelta  # a whole number of steps
    names: list[str]  # of the site's turbines
    # All of clean.episodes, with how many `records` of the period each covers, and how many of
    # those are `kept` by an analyst.
    episodes: pl.DataFrame
    # One row per turbine, signal and unbroken span of one `offset_deg`, with the `previous_deg`.
    compasses: pl.DataFrame
    # One row per turbine, `slice` of the period (from 0) and condition: the number of `records`.
    slices: pl.DataFrame
    # Some records of each turbine and condition: `wind_speed_ms` and `power_kw`.
    sample: pl.DataFrame
    # One row per turbine and `week`: its energy against its neighbours', as a `ratio` to the usual.
    weeks: pl.DataFrame

    @property
    def time(self) -> Times:
        """The period's steps, for the record of the run."""
        return pl.datetime_range(
            self.start, self.end, self.step, closed="left", eager=True
        ).to_numpy()

    @property
    def fingerprint(self) -> str:
        """A hash that changes with what the page shows."""
        tables = (self.episodes.drop("lost_mwh"), self.compasses, self.slices, self.sample)
        return fingerprint(self.start, self.end, *(one.hash_rows().to_numpy() for one in tables))
