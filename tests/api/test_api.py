import os
import subprocess
import sys

import polars as pl
import pytest

from tests.stations import PLACES, station
from windgauge import api
from windgauge.simulation.farm import simulate_farm
from windgauge.simulation.steering import SteeringTrial

pytestmark = pytest.mark.slow
SCADA = simulate_farm(seed=52, turbines=4, days=100, step_minutes=120).scada


def test_it_needs_no_server_and_leaves_no_workspace(tmp_path):
    program = (
        "import sys; from windgauge import api;"
        "from windgauge.simulation.farm import simulate_farm;"
        "scada = simulate_farm(seed=0, turbines=3, days=70, step_minutes=120).scada;"
        "print(api.monitor(scada).turbines, {'prefect', 'mlflow'} & set(sys.modules))"
    )
    own = os.environ | {"WINDGAUGE_HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    ran = subprocess.run([sys.executable, "-c", program], env=own, capture_output=True, text=True)
    assert ran.stdout == "['T01', 'T02', 'T03'] set()\n", ran.stderr
    assert not list(tmp_path.iterdir())


def test_the_farms_analyses():
    chosen = api.controls(SCADA, k=1, include=["t2"], effort="quick")
    assert (chosen.controls, chosen.r2 > 0.8) == (["T02"], True)
    assert len(api.plan(SCADA, upgraded="T01", effort="quick").detectable_pct_by_months) == 4
    assert api.weather_power(SCADA.to_pandas(), effort="quick").best == "lightgbm"
    with pytest.raises(api.InputError, match="no such setting"):
        api.monitor(SCADA, strat="2022-02-01")


def test_wake():
    farm = SteeringTrial(seed=53, side=0, step_minutes=10, days=30, references=1).farm()
    found = api.wake(
        farm.scada, turbines=farm.turbines, upstream="U", downstream="D", effort="quick"
    )
    assert found.centre_deg == pytest.approx(210, abs=3)


def test_irradiance_from_a_plain_table_of_one_measuring_station(tmp_path):
    hours = pl.concat(
        station(name, days=70).select(
            "time",
            station=pl.lit(name),
            GHI=pl.col("j_cm2") / 0.36,
            cloud="cloud",
            humidity="humidity",
        )
        for name in ("201", "210")
    )
    stations = pl.DataFrame(
        [(n, *place) for n, place in PLACES.items()], ["name", "lat", "lon"], orient="row"
    )
    found = api.irradiance(
        hours, stations=stations, target="201", csv=tmp_path / "a.csv", effort="quick"
    )
    january = found.estimate.months["2020-01"]
    assert january.kwh_m2 == pytest.approx(january.measured_kwh_m2, rel=0.1)
    assert (found.estimate.annual_kwh_m2, len(pl.read_csv(found.csv))) == (None, 70 * 24)
