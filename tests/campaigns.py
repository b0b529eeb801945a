"""A simulated farm with an upgrade, and `uplift`'s steps on it without a warehouse."""

from dataclasses import replace
from datetime import UTC, datetime

import polars as pl

from tests.farms import operation
from windgauge.analyses.uplift.counterfactual import best_models
from windgauge.analyses.uplift.measure import compare, measure
from windgauge.analyses.uplift.preparation import prepare
from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.schedule import upgrade_states
from windgauge.simulation.farm import plant_gain, simulate_farm

START = datetime(2022, 4, 1, tzinfo=UTC)
TIME, POWER, TURBINE = pl.col("time"), pl.col("power_kw"), pl.col("turbine")
AFTER, EVEN_HOUR = TIME >= START, TIME.dt.hour() % 2 == 0
FARM = simulate_farm(seed=8, turbines=9, days=170, drift_pct=0.2)


def campaign_of(scada, layout=FARM.turbines, **options):
    farm = operation(replace(FARM, scada=scada, turbines=layout))
    request = UpliftRequest(**{"upgraded": "T05", "start": START} | options)
    states = upgrade_states(farm, request)
    return farm, prepare(farm, request, states, toggled=request.toggle), request


def study(scada, **options):
    farm, campaign, request = campaign_of(scada, **options)
    models = best_models(campaign, [])
    comparison = compare(campaign, models, request.level)
    return measure(farm, None, campaign, request, models, comparison)


def uplift(scada, **options):
    return study(scada, **options).result


def planted(gain_pct, when=AFTER, turbines=("T05",), scada=FARM.scada):
    return plant_gain(scada, list(turbines), gain_pct=gain_pct, when=when)


def moved(result, unplanted):
    return 100 * ((100 + result.uplift_pct) / (100 + unplanted.uplift_pct) - 1)
