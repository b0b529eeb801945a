from dataclasses import replace

import polars as pl
import pytest

from windgauge.analyses.wake.features import wake_table
from windgauge.analyses.wake.pair import locate
from windgauge.analyses.wake.request import WakeRequest
from windgauge.analyses.wake.sweep import sweep
from windgauge.data.errors import InputError
from windgauge.data.tables import operation_of
from windgauge.physics.angles import signed_deg
from windgauge.simulation.steering import SteeringTrial

TRIAL = SteeringTrial(seed=31, days=25)
REQUEST = WakeRequest(upstream="U", downstream="D")


def measured(trial, edit=lambda records: records, layout=None, request=REQUEST):
    farm = trial.farm()
    records = edit(farm.scada).with_columns(valid=True, reason=pl.lit(None, pl.String))
    pair = locate(operation_of(records, farm.turbines if layout is None else layout), request)
    table = wake_table(records, pair)
    return table, sweep(table, pair, request)


def without(*names):
    return lambda records: records.with_columns(pl.lit(None, pl.Float64).alias(n) for n in names)


@pytest.mark.parametrize(
    ("changes", "edit"),
    [
        ({}, without()),
        ({"bearing_deg": 358, "side": -1}, without()),
        ({"compass_deg": 31, "spacing": 6}, without("wind_speed_std_ms")),
        ({"bearing_deg": 90}, without("yaw_offset_target_deg", "nacelle_deg")),
        ({}, lambda records: records.with_columns(-pl.col("vane_deg"))),
    ],
)
def test_the_deflection_is_found_whatever_the_side_the_north_and_the_signals(changes, edit):
    trial = replace(TRIAL, **changes)
    _, found = measured(trial, edit)
    vanes = [abs(one.vane_deg) for one in found.by_vane]
    assert vanes[:4] == [0, 5, 10, 15]
    assert max(vanes) <= 20
    at, truth = found.by_vane[3], trial.true_deflection(15 * trial.side)
    assert at.deflection_diameters == pytest.approx(truth, abs=0.05)
    assert trial.side * signed_deg(at.centre_deg - found.by_vane[0].centre_deg) < 0
    assert abs(signed_deg(found.by_vane[0].centre_deg - trial.bearing_deg)) < 3


def test_noise_is_not_read_as_deflection():
    _, found = measured(replace(TRIAL, strength=0, noise_deg=4.5))
    assert found.by_vane[4].deflection_diameters < 0.04


def test_a_stopped_upstream_turbine_casts_no_wake():
    stopped = (pl.col("turbine") == "U") & (pl.col("time").dt.day() == 3)
    table, _ = measured(
        TRIAL, lambda r: r.with_columns(pl.when(~stopped).then("power_kw").otherwise(0))
    )
    assert 3 not in table.rows["time"].dt.day()


def test_a_site_that_never_steered_gets_its_centre_and_depth():
    table, found = measured(
        replace(TRIAL, side=0, step_minutes=10, days=90), without("wind_speed_std_ms")
    )
    assert (table.turbulence_from, len(found.by_vane)) == ("dropped", 1)
    assert "never steered" in found.warnings[0]
    assert 0.5 < found.shape.depth < 0.75


def test_refusals_name_the_cause():
    short = replace(TRIAL, days=6, step_minutes=30)
    for cause, arguments in (
        ("no layout", {"layout": short.farm().turbines.clear()}),
        ("too little wind from the sector", {}),
        ("no wind_speed_ms", {"edit": without("wind_speed_ms")}),
        ("no wind direction", {"edit": lambda records: records.drop("wind_direction_deg")}),
    ):
        with pytest.raises(InputError, match=cause):
            measured(short, **arguments)
