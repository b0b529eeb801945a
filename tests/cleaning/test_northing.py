from datetime import UTC, date, datetime

import numpy as np
import polars as pl
import pytest

from tests.farms import changed, load, table
from windgauge.demo import SCADA
from windgauge.physics.angles import signed_deg
from windgauge.simulation.farm import simulate_farm


def test_an_offset_compass_and_a_step_are_both_taken_out(tmp_path):
    true = simulate_farm(seed=4, turbines=6, days=75).scada
    step = (pl.col("turbine") == "T02") & (pl.col("time") >= datetime(2022, 2, 10, tzinfo=UTC))
    read = changed(true, step, nacelle_deg=(pl.col("nacelle_deg") + 22) % 360)
    read = changed(read, pl.col("turbine") == "T05", nacelle_deg=pl.col("nacelle_deg") - 170)
    load(tmp_path / "w.duckdb", read)
    miss = signed_deg(table(tmp_path / "w.duckdb")["nacelle_deg"] - true["nacelle_deg"])
    assert np.mean(np.abs(miss) <= 2) > 0.99


@pytest.mark.slow
def test_la_haute_bornes_known_compass_faults_are_found(tmp_path):
    late = pl.read_parquet(SCADA).filter(pl.col("time") >= datetime(2015, 5, 1, tzinfo=UTC))
    load(tmp_path / "w.duckdb", late)
    offsets = table(tmp_path / "w.duckdb", "FROM clean.northing WHERE signal = 'nacelle'")

    def moved(turbine, before, after):
        own = dict(offsets.filter(turbine=turbine).select("day", "offset_deg").rows())
        return abs(signed_deg(own[after] - own[before]))

    assert 17 <= moved("R80790", date(2015, 6, 5), date(2015, 7, 15)) <= 27
    assert moved("R80711", date(2015, 11, 20), date(2015, 12, 3)) > 160
    assert moved("R80711", date(2015, 11, 20), date(2015, 12, 20)) < 15  # it returns 9° off
