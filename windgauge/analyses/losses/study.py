"""From the ledger's sums to the result."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from windgauge.analyses.losses import accounts
from windgauge.analyses.losses.accounts import account_of, accounts_by_month
from windgauge.analyses.losses.request import LossesRequest
from windgauge.analyses.losses.restatements import LEARNING
from windgauge.analyses.losses.result import Electrical, LossesResult, Restatement, TurbineAccount
from windgauge.analyses.losses.wakes import Wakes
from windgauge.data.errors import InputError, listed
from windgauge.data.words import counted
from windgauge.ledger.extract import Extract

RESTATED_IN_WARNINGS = 6
LARGE_SHARE = 0.005  # of a month's potential


@dataclass(frozen=True)
class LossesStudy:
    result: LossesResult

    def table(self) -> pl.DataFrame:
        """One row per turbine and month."""
        return pl.DataFrame(
            [
                {
                    "turbine": name,
                    "month": month,
                    "potential_mwh": account.potential_mwh,
                    "produced_mwh": account.produced_mwh,
                    **{f"{cause}_mwh": mwh for cause, mwh in account.losses_mwh.items()},
                    "time_availability_pct": account.availability_pct.time,
                    "energy_availability_pct": account.availability_pct.energy,
                    **{
                        f"{cause}_money": money
                        for cause, money in (account.losses_money or {}).items()
                    },
                }
                for name, turbine in self.result.turbines.items()
                for month, account in turbine.months.items()
            ],
            infer_schema_length=None,
        )


def require_potential(extract: Extract) -> None:
    if extract.models.is_empty():
        raise InputError(
            "Nothing shows what the turbines could have made. That takes a second turbine, a wind "
            "speed or a weather file, with 100 records of normal operation. Load more."
        )


def conclude(
    extract: Extract,
    layout: pl.DataFrame,
    request: LossesRequest,
    wakes: Wakes,
    electrical: Electrical | None,
    restated: list[Restatement],
    warnings: list[str],
) -> LossesStudy:
    """`warnings` are those of the meter and the thermometers."""
    price = request.price
    whole = account_of(extract.sums, price)
    turbines = {
        name: TurbineAccount(
            **dict(account_of(rows, price)),
            wake_loss_pct=wakes.by_turbine_pct.get(name),
            models=accounts.model_scores(extract, name),
            months=accounts_by_month(rows, price),
        )
        for (name,), rows in extract.sums.partition_by("turbine", as_dict=True).items()
    }
    result = LossesResult(
        **dict(whole),
        start=extract.start,
        end=extract.end,
        wake_loss_pct=wakes.loss_pct,
        wake_loss_mwh=wakes.lost_mwh(whole.potential_mwh),
        wake_by_direction=wakes.by_direction,
        electrical_loss_pct=electrical.loss_pct if electrical else None,
        electrical=electrical,
        turbines=turbines,
        months=accounts_by_month(extract.sums, price),
        events=accounts.costliest_events(extract, price),
        event_count=len(accounts.lossy_events(extract)),
        restated=restated,
        downtime_by_code=accounts.downtime_by_code(extract.sums, price),
        losses_by_source_mwh=accounts.by_source_mwh(extract.sums),
        warnings=[
            *_newly_restated(restated),
            *unrecorded_turbines(layout, extract),
            *extract.cautions(),
            *extract.doubts(),
            *wakes.warnings,
            *warnings,
        ],
    )
    return LossesStudy(result)


def _newly_restated(restated: Sequence[Restatement]) -> list[str]:
    """A sentence for each of the months that moved most, and one for the rest."""
    new = sorted((one for one in restated if one.is_new), key=lambda one: -one.share)
    large = [one for one in new if one.reason != LEARNING or one.share >= LARGE_SHARE]
    spelled = large[:RESTATED_IN_WARNINGS]
    found = [one.sentence() for one in sorted(spelled, key=lambda one: one.month)]
    if rest := [one for one in new if one not in spelled]:
        months = listed(sorted(one.month for one in rest), most=6)
        found.append(
            f"{months}: restated by up to {100 * rest[0].share:.2f} % of the month's potential. "
            "The report has the old figures and the reasons."
        )
    return found


def unrecorded_turbines(layout: pl.DataFrame, extract: Extract) -> list[str]:
    """Or else a part of the farm would be taken for all of it."""
    recorded = extract.turbines["turbine"].unique()
    unrecorded = [name for name in layout["turbine"] if name not in recorded]
    if not unrecorded:
        return []
    return [
        f"These figures cover only {counted(len(recorded), 'turbine')}. The turbine list also has "
        f"{listed(unrecorded, most=6)}, for which there are no records in service."
    ]


def ice_unseen(*, has_temperature: bool) -> list[str]:
    if has_temperature:
        return []
    return [
        "The site has no temperature, from its turbines or a weather file, so losses to ice are "
        "mostly booked under other causes, unless a log names them."
    ]
