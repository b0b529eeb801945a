"""The farm's loss-free power against each reference's wind, by the hour, the day and the month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from windgauge.data.arrays import fingerprint
from windgauge.data.errors import InputError, listed
from windgauge.data.reference import Reference
from windgauge.modelling.effort import Effort
from windgauge.modelling.rows import Rows
from windgauge.modelling.search import Candidate, Search

FEWEST_MONTHS = 4
LEAST_COVERAGE = 0.25  # of a month, for it to count towards those
LEAST_DAILY_CORRELATION = 0.5
SOUND_YEARS = 5  # where a reference has this many, shorter ones are not used
TIME = pl.col("time")
MONTH = TIME.dt.truncate("1mo")


@dataclass(frozen=True)
class Form:
    """A kind of model, and the resolution at which it is fitted."""

    every: str
    family: str
    columns: tuple[str, ...]


FORMS = {
    "hourly curve": Form("1h", "sector_curves", ("direction_deg", "speed_ms")),
    "daily curve": Form("1d", "sector_curves", ("direction_deg", "speed_ms")),
    "monthly line": Form("1mo", "weighted_line", ("speed_ms", "hours")),
}


def hours_of(reference: Reference) -> pl.DataFrame:
    """Its hours that have a wind speed."""
    return pl.DataFrame(
        {
            "time": reference.hour.astype("datetime64[us]"),
            "speed_ms": reference.speed_ms,
            "direction_deg": reference.direction_deg,
        }
    ).filter(pl.col("speed_ms").is_finite())


def resampled(hours: pl.DataFrame, every: str) -> pl.DataFrame:
    """Means over the hours that are there, so that a partial month meets its own wind."""
    if every == "1h":
        return hours.with_columns(hours=1.0)
    radians = pl.col("direction_deg").fill_nan(None).radians()
    east, north = ((pl.col("speed_ms") * part).mean() for part in (radians.sin(), radians.cos()))
    return hours.group_by(TIME.dt.truncate(every), maintain_order=True).agg(
        pl.exclude("time", "direction_deg").mean().round(6),
        direction_deg=(pl.arctan2(east, north).degrees() % 360).round(6),
        hours=pl.len().cast(pl.Float64),
    )


def coverage_of(months: pl.DataFrame) -> pl.Series:
    """The share of each month that its `hours` are."""
    return months["hours"] / (24 * months["time"].dt.month_end().dt.day().cast(pl.Float64))


def long_references(references: Sequence[Reference]) -> list[Reference]:
    """Refuses a site that has none."""
    longest = max((reference.years for reference in references), default=0)
    if longest < 0.95:
        raise InputError(
            "A long-term yield needs a reanalysis of a year or more, and better of twenty. Get one "
            "with `windgauge weather SITE`, or add its file to `weather` under [data] in "
            "site.toml. In Python, give it as weather=."
        )
    return [one for one in references if one.years >= min(SOUND_YEARS, 0.9 * longest)]


def concurrent(
    gross: pl.DataFrame, references: Sequence[Reference]
) -> tuple[dict[str, pl.DataFrame], list[str]]:
    """By reference, the hours that it shares with the farm; and a warning for each unfit one."""
    shared = {}
    faults = []
    for reference in references:
        hours = hours_of(reference).join(gross, "time").sort("time")
        months = int((coverage_of(resampled(hours, "1mo")) >= LEAST_COVERAGE).sum())
        if months < FEWEST_MONTHS:
            faults.append(
                f"{reference.name} shares only {months} months with the turbines' records, and "
                f"{FEWEST_MONTHS} are needed"
            )
            continue
        correlation = resampled(hours, "1d").select(pl.corr("speed_ms", "gross_kw")).item()
        if not correlation >= LEAST_DAILY_CORRELATION:
            faults.append(
                f"the daily wind of {reference.name} hardly follows the farm's power (correlation "
                f"{correlation:.2f}), so its place or its dates may be wrong"
            )
            continue
        shared[reference.name] = hours
    if not shared:
        raise InputError(f"No reference can be used: {listed(faults)}. Load more, or another.")
    return shared, [f"A reference was left out: {fault}." for fault in faults]


@dataclass(frozen=True)
class MonthsProblem:
    """A `search.Problem` whose folds hold out whole months, taken in turn through the seasons.

    A subject is a reference and the name of a form.
    """

    shared: Mapping[str, pl.DataFrame]
    effort: Effort
    seed: int
    keeps_predictions: bool = True

    @property
    def final(self) -> int:
        """The stage that trains on all months."""
        return min(self.effort.outer_folds + 1, FEWEST_MONTHS)

    @cached_property
    def fingerprint(self) -> str:
        parts = [(name, fingerprint(hours.to_numpy())) for name, hours in self.shared.items()]
        return fingerprint(parts)

    def candidates(self) -> list[Candidate]:
        stages = tuple(range(self.final + 1))
        return [
            Candidate(subject=(reference, name), family=form.family, stages=stages)
            for reference in self.shared
            for name, form in FORMS.items()
        ]

    def table(self, subject: tuple[str, ...]) -> pl.DataFrame:
        """The subject's rows, each with the `fold` that holds it out."""
        reference, name = subject
        rows = resampled(self.shared[reference], FORMS[name].every)
        return rows.with_columns(fold=MONTH.rank("dense") % self.final)

    def rows(self, subject: tuple[str, ...], stage: int) -> tuple[Rows, Rows]:
        table = self.table(subject)
        features = table.select(FORMS[subject[1]].columns).to_numpy()
        rows = Rows(table["time"].to_numpy(), features, table["gross_kw"].to_numpy())
        is_test = table["fold"].to_numpy() == stage
        return rows.at(np.flatnonzero(~is_test)), rows.at(np.flatnonzero(is_test))

    def held_out_months(self, search: Search) -> pl.DataFrame:
        """Each month's `hours`, `gross_kw` and `predicted_kw`, by a model that never saw it."""
        table = self.table(search.candidate.subject)
        predicted_kw = np.zeros(len(table))
        for stage in range(self.final):
            predicted_kw[table["fold"].to_numpy() == stage] = search.stages[stage].predictions()
        return monthly_means(table.with_columns(predicted_kw=predicted_kw))


def monthly_means(table: pl.DataFrame) -> pl.DataFrame:
    """Of its powers, weighted by its rows' `hours`."""
    hours = pl.col("hours")
    means = (pl.col("^.*_kw$") * hours).sum() / hours.sum()
    return table.group_by(MONTH, maintain_order=True).agg(means, hours.sum())
