"""From each reference's long term to the farm's net energy."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import NormalDist, fmean

import polars as pl

from windgauge.analyses.energy_yield import consistency, uncertainty
from windgauge.analyses.energy_yield.consistency import Consistency
from windgauge.analyses.energy_yield.gross import Fleet
from windgauge.analyses.energy_yield.long_term import LongTerm, long_term_of
from windgauge.analyses.energy_yield.relation import MonthsProblem
from windgauge.analyses.energy_yield.request import YieldRequest
from windgauge.analyses.energy_yield.result import ReferenceFit, Year, YieldResult
from windgauge.analyses.losses.accounts import account_of, accounts_by_month
from windgauge.analyses.losses.result import Electrical
from windgauge.data.reference import Reference
from windgauge.ledger.terms import KNOWN_LOSSES
from windgauge.modelling.search import Search, require_any

HORIZONS_YEARS = (1, 10, 20)
ENOUGH_YEARS = 10
RANGE_DEVIATIONS = NormalDist().inv_cdf(0.95)


@dataclass(frozen=True)
class YieldStudy:
    result: YieldResult
    long_terms: Sequence[LongTerm]

    def table(self) -> pl.DataFrame:
        """One row per calendar year of the references."""
        rows = [(one.year, one.expected_gwh, *one.interval_gwh) for one in self.result.years]
        return pl.DataFrame(rows, ["year", "expected_gwh", "low_gwh", "high_gwh"], orient="row")


def conclude(
    fleet: Fleet,
    references: Sequence[Reference],
    problem: MonthsProblem,
    searches: Sequence[Search],
    request: YieldRequest,
    electrical: Electrical | None,
    warnings: list[str],
) -> YieldStudy:
    """The references count alike. The losses to come are those that were measured."""
    long_terms = []
    for reference in references:
        own = [one for one in require_any(searches) if one.candidate.subject[0] == reference.name]
        if own:
            long_terms.append(long_term_of(reference, problem, own))
    gross_gwh = fmean(one.gross_gwh for one in long_terms)

    judged = fleet.judged_sums()
    account = account_of(judged, None)
    losses_pct = {
        cause: 100 * account.losses_mwh[cause] / account.potential_mwh for cause in KNOWN_LOSSES
    }
    kept_share = 1 - sum(losses_pct.values()) / 100
    electrical_pct = electrical.loss_pct if electrical else request.electrical_loss_pct
    if electrical_pct is not None:
        losses_pct["electrical"] = electrical_pct
        kept_share *= 1 - electrical_pct / 100

    anomalies = {one.reference.name: consistency.anomalies_pct(one.reference) for one in long_terms}
    findings = [consistency.consistency_of(series) for series in anomalies.values()]
    months = list(accounts_by_month(judged, None).values())
    errors = uncertainty.uncertainty_of(
        long_terms, findings, months, is_metered=electrical is not None
    )
    horizons = {
        str(years): errors.horizon(gross_gwh * kept_share, years) for years in HORIZONS_YEARS
    }
    result = YieldResult(
        **dict(horizons["1"]),
        horizons=horizons,
        gross_gwh=gross_gwh,
        losses_pct=losses_pct,
        measured_at="turbines" if electrical_pct is None else "meter",
        months_used=max(map(uncertainty.months_used, long_terms)),
        references={
            one.reference.name: _described(one, finding)
            for one, finding in zip(long_terms, findings, strict=True)
        },
        years=_years(long_terms, kept_share, errors.given_the_wind_pct),
        warnings=[
            *_cautions(long_terms, findings),
            *_disagreements(anomalies),
            *fleet.cautions(),
            *warnings,
        ],
    )
    return YieldStudy(result, long_terms)


def _described(long_term: LongTerm, finding: Consistency) -> ReferenceFit:
    return ReferenceFit(
        model=long_term.model,
        monthly_error_pct=long_term.errors_pct,
        gross_gwh=long_term.gross_gwh,
        years=long_term.reference.years,
        windiness_pct=long_term.windiness_pct,
        trend_pct_per_decade=finding.trend_pct_per_decade,
    )


def _years(long_terms: Sequence[LongTerm], kept_share: float, error_pct: float) -> list[Year]:
    years = pl.concat(one.years() for one in long_terms).group_by("year").mean().sort("year")
    half_width = RANGE_DEVIATIONS * error_pct / 100
    return [
        Year(
            year=year,
            expected_gwh=net,
            interval_gwh=(net * (1 - half_width), net * (1 + half_width)),
        )
        for year, net in years.select("year", kept_share * pl.col("gross_gwh")).rows()
    ]


def _cautions(long_terms: Sequence[LongTerm], findings: Sequence[Consistency]) -> list[str]:
    found = []
    for one, finding in zip(long_terms, findings, strict=True):
        name = one.reference.name
        if finding.finding:
            found.append(
                f"The wind of {name} has {finding.finding}. If that is from its observations, "
                "and not from the weather, its long term is off. The uncertainty allows for that."
            )
        if one.reference.years < ENOUGH_YEARS - 0.1:
            found.append(f"{name} has only {one.reference.years:.1f} years, which is no long term.")
    seen = max(map(uncertainty.calendar_months, long_terms))
    if seen < 12:
        found.append(
            f"The turbines' records cover only {seen} of the 12 calendar months. The other "
            "seasons' winds and losses may differ, so the uncertainty is wider."
        )
    return found


def _disagreements(anomalies: dict[str, pl.DataFrame]) -> list[str]:
    """Two references share the weather, so their difference shows a far smaller change."""
    found = []
    for (first, ours), (second, theirs) in combinations(anomalies.items(), 2):
        difference = pl.col("anomaly_pct") - pl.col("anomaly_pct_right")
        both = ours.join(theirs, "time").sort("time").select("time", difference)
        finding = consistency.consistency_of(both).finding
        if finding:
            found.append(f"Against {second}, the wind of {first} has {finding}.")
    return found
