from datetime import UTC, date, datetime
from itertools import pairwise

import numpy as np
import polars as pl
import pytest

from tests.farms import Batches, changed, load, table
from windgauge.data.errors import InputError
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse import loading, months

TIME = pl.col("time")
MARCH = datetime(2022, 3, 1, tzinfo=UTC)


@pytest.fixture(scope="module")
def scada():
    return simulate_farm(seed=5, turbines=3, days=70, step_minutes=60).scada


@pytest.fixture
def warehouse(tmp_path):
    return tmp_path / "w.duckdb"


def test_loading_the_same_file_again_changes_nothing(warehouse, scada):
    load(warehouse, scada)
    assert load(warehouse, scada, modified_s=2000) == []
    assert len(table(warehouse, "FROM raw.scada")) == len(scada)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.slow
def test_the_newest_file_wins_whichever_is_loaded_first(warehouse, scada, order):
    correction = scada.filter(TIME >= MARCH).with_columns(pl.col("power_kw") + 1)
    for name, records, modified_s in [("b", scada, 1000), ("a", correction, 2000)][::order]:
        load(warehouse, records, name=name, modified_s=modified_s)
    expected = pl.concat([scada.filter(TIME < MARCH), correction])
    assert table(warehouse)["power_kw"].equals(expected["power_kw"])
    assert len(table(warehouse, "FROM raw.scada")) == len(scada) + len(correction)


def test_a_file_changes_only_the_months_that_it_touches(warehouse, scada):
    load(warehouse, scada.filter(TIME < MARCH))
    before = table(warehouse)
    assert load(warehouse, scada.filter(TIME >= MARCH), name="march") == [date(2022, 3, 1)]
    assert table(warehouse).filter(TIME < MARCH).equals(before)


@pytest.mark.slow
def test_a_file_that_shrinks_erases_nothing(warehouse, scada):
    load(warehouse, scada)
    load(warehouse, scada.filter(TIME < MARCH), modified_s=2000)
    for name in ("raw.scada", "clean.scada", "features.power_matrix"):
        assert table(warehouse, f"SELECT time FROM {name}")["time"].max() == scada["time"].max()
    assert len(table(warehouse, "FROM raw.scada")) == len(scada)


def test_a_file_that_fails_halfway_leaves_its_old_records(warehouse, scada):
    load(warehouse, scada)

    def batches():
        yield scada.head(10)
        raise InputError("broken")

    with pytest.raises(InputError):
        file = warehouse.with_name("scada.parquet")
        loading.load_file(warehouse, Batches(file, batches()), "other options")
    assert len(table(warehouse, "FROM raw.scada")) == len(scada)


def test_a_failed_data_check_stops_the_month(warehouse, scada, monkeypatch):
    real = months.sql
    doubled = f"FROM ({real('clean.scada')}), range(2) SELECT * EXCLUDE (range)"
    load(warehouse, scada.filter(TIME < MARCH))
    monkeypatch.setattr(
        months, "sql", lambda name: doubled if name == "clean.scada" else real(name)
    )
    with pytest.raises(RuntimeError, match="turbine and time are unique"):
        load(warehouse, scada.filter(TIME >= MARCH), name="march")
    assert table(warehouse)["time"].max() < MARCH


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_files_loaded_night_by_night_in_any_order_equal_one_full_load(tmp_path, seed):
    """With overlaps, late files, and a compass that steps."""
    rng = np.random.default_rng(seed)
    scada = simulate_farm(seed=seed, turbines=4, days=75, step_minutes=120).scada
    stepped = (pl.col("turbine") == "T01") & (TIME.dt.ordinal_day() > rng.integers(10, 65))
    scada = changed(scada, stepped, nacelle_deg=pl.col("nacelle_deg") + 40)
    cuts = [0, *sorted(rng.integers(1, len(scada), 3)), len(scada)]
    files = [
        (f"file{n}", scada[a : b + 300].with_columns(pl.col("power_kw") + n), rng.integers(1, 4))
        for n, (a, b) in enumerate(pairwise(cuts))
    ]
    nightly, at_once = tmp_path / "nightly.duckdb", tmp_path / "at_once.duckdb"
    for name, records, modified_s in (files[n] for n in rng.permutation(len(files))):
        load(nightly, records, name=name, modified_s=modified_s)
    for name, records, _ in files[:-1]:
        loading.load_file(at_once, Batches(tmp_path / f"{name}.parquet", [records]))
    load(at_once, files[-1][1], name=files[-1][0], modified_s=files[-1][2])
    for name in ("clean.scada", "clean.northing", "features.power_matrix"):
        query = f"SELECT COLUMNS(*)::VARCHAR FROM {name} ORDER BY ALL"
        assert table(nightly, query).equals(table(at_once, query))
