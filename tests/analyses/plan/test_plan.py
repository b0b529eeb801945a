from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from tests.farms import changed, operation
from windgauge.analyses.plan.planning import plan, prepare_plan
from windgauge.analyses.plan.request import PlanRequest
from windgauge.data.errors import InputError
from windgauge.simulation.farm import simulate_farm

STEADY = simulate_farm(seed=8, turbines=6, days=200, step_minutes=60, drift_pct=0.1)


def plan_of(farm, **options):
    request = PlanRequest(**options)
    return plan(prepare_plan(operation(farm), request), request)


def test_time_shrinks_a_toggles_error_more_than_it_does_drift():
    drifting = simulate_farm(seed=8, turbines=9, days=280, step_minutes=60, drift_pct=2.5)
    result = plan_of(drifting, upgraded="T05", keep=5)
    before_after_pct = result.detectable_pct_by_months
    toggled_pct = result.toggled_detectable_pct_by_months
    assert list(before_after_pct) == ["1", "3", "6", "12"]
    assert toggled_pct["6"] < 0.4 * toggled_pct["1"]
    assert before_after_pct["12"] > 0.6 * before_after_pct["1"]
    assert 0 < 2 * toggled_pct["6"] < before_after_pct["6"]
    assert (len(result.controls), result.extrapolated_months) == (5, [12])


def test_on_a_steady_farm_each_longer_campaign_shows_a_smaller_gain():
    gains_pct = list(plan_of(STEADY, upgraded="T05").detectable_pct_by_months.values())
    assert (np.diff(gains_pct) < 0).all()
    assert gains_pct[-1] < 0.8 * gains_pct[0]


def test_a_turbine_that_wanders_is_not_recommended():
    best = plan_of(STEADY, count=1)
    [turbine] = best.upgraded
    assert best.sentence().startswith(f"Upgrade {turbine}.")
    wander = 1 + 0.04 * (pl.col("time").dt.ordinal_day() / 9).sin()
    scada = changed(
        STEADY.scada, pl.col("turbine") == turbine, power_kw=pl.col("power_kw") * wander
    )
    result = plan_of(replace(STEADY, scada=scada), count=2)
    assert len(result.upgraded) == 2
    assert turbine not in result.upgraded
    assert result.detectable_pct_by_turbine[turbine] > 1.5 * best.detectable_pct_by_turbine[turbine]


def test_refusals():
    for options in ({}, {"upgraded": "T01", "count": 1}):
        with pytest.raises(ValueError, match="--count"):
            PlanRequest(**options)
    with pytest.raises(InputError, match="at most 5"):
        plan_of(STEADY, count=6)


def test_of_two_turbines_the_one_not_named_as_a_control_is_recommended():
    pair = simulate_farm(seed=1, turbines=2, days=70, step_minutes=60)
    for control, other in (("T01", "T02"), ("T02", "T01")):
        assert plan_of(pair, count=1, controls=control).upgraded == [other]
