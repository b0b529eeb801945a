"""The change in stops, which the gain in normal operation leaves out.

An upgrade that rides through storms earns its money here. The figures are the ledger's downtime.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from windgauge.analyses.uplift.campaign import Campaign
from windgauge.analyses.uplift.result import Estimate, StopChange, Stops
from windgauge.analyses.uplift.schedule import OFF, ON
from windgauge.data.arrays import Ints
from windgauge.physics.units import KWH_PER_MWH

# A few controls show what befell the whole farm, and spare a first answer the whole farm's ledger.
CONTROLS_PER_UPGRADED = 2
MAX_CONTROLS = 6
# Stops are few and large, so from year to year their cost moves by a point or so for no reason.
NOTABLE_CHANGE_PCT = 2.0


def compared_turbines(campaign: Campaign) -> list[str]:
    """The upgraded turbines, and their closest controls."""
    closest = [
        name
        for place in range(CONTROLS_PER_UPGRADED)
        for target in campaign.states
        for name in campaign.controls_for(target)[place : place + 1]
    ]
    return [*campaign.states, *list(dict.fromkeys(closest))[:MAX_CONTROLS]]


def stop_change(campaign: Campaign, booked: pl.DataFrame) -> StopChange:
    """`booked` has the ledger's rows of the `compared_turbines`."""
    upgraded = list(campaign.states.items())
    first_state = upgraded[0][1]
    controls = [(name, first_state) for name in compared_turbines(campaign)[len(upgraded) :]]
    (before, after), (controls_before, controls_after) = (
        _stops(campaign, turbines, booked) for turbines in (upgraded, controls)
    )
    change_pct = before.lost_pct - after.lost_pct
    return StopChange(
        before=before,
        after=after,
        change_pct=change_pct,
        energy_mwh=change_pct / 100 * after.potential_mwh,
        controls_change_pct=controls_before.lost_pct - controls_after.lost_pct,
    )


def _stops(
    campaign: Campaign, turbines: Sequence[tuple[str, Ints]], booked: pl.DataFrame
) -> list[Stops]:
    """These turbines' stops together: off, and then on.

    At a time for which no turbine has a record, the state is that of the last record before it.
    """
    parts = [booked.clear().with_columns(period=pl.lit(OFF, pl.Int64))]
    for name, state in turbines:
        own = booked.filter(turbine=name)
        rows = np.searchsorted(campaign.time, own["time"].to_numpy(), side="right") - 1
        parts.append(own.with_columns(period=pl.Series(state[rows], dtype=pl.Int64)))
    judged = pl.concat(parts).filter(~pl.col("cause").fill_null("").is_in(["no_data", "excluded"]))
    found = []
    for period in (OFF, ON):
        rows_of_period = judged.filter(period=period)
        down = rows_of_period.filter(cause="downtime")
        lost_mwh = max(float((down["potential_kwh"] - down["produced_kwh"]).sum()), 0) / KWH_PER_MWH
        potential_mwh = float(rows_of_period["potential_kwh"].sum()) / KWH_PER_MWH
        found.append(
            Stops(
                count=len(down.filter(pl.col("time") == pl.col("spell_start"))),
                hours=len(down) * campaign.step_hours,
                lost_mwh=lost_mwh,
                potential_mwh=potential_mwh,
                lost_pct=100 * lost_mwh / potential_mwh if potential_mwh > 0 else 0,
            )
        )
    return found


def stop_warnings(stops: StopChange, group: Estimate, period_names: tuple[str, str]) -> list[str]:
    """Where the change in stops is large enough to matter to the decision."""
    if abs(stops.change_pct) < NOTABLE_CHANGE_PCT:
        return []
    off_name, on_name = period_names
    warning = (
        f"Stops cost {stops.before.lost_pct:.1f} % of the potential energy {off_name}, and "
        f"{stops.after.lost_pct:.1f} % {on_name}: a change of {stops.energy_mwh:+,.0f} MWh, "
        f"which is not in the gain. The closest controls' change was "
        f"{stops.controls_change_pct:+.1f} points, against {stops.change_pct:+.1f}."
    )
    if abs(stops.change_pct - stops.controls_change_pct) > 2 * max(
        abs(group.uplift_pct), NOTABLE_CHANGE_PCT
    ):
        warning += " If the upgrade changed the availability, that is its larger effect."
    return [warning]
