"""Latitude and longitude in the wrong order."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pvlib import solarposition

from windgauge.api.loading import loaded
from windgauge.cleaning.positions import Place, swap_by_temperature
from windgauge.data.errors import InputError
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.turbines import read_turbines, with_degrees_swapped
from windgauge.readers.options import ReadingOptions
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse import raw
from windgauge.warehouse.snapshots import Snapshots


@pytest.fixture
def read_list(tmp_path):
    def read_list(*rows, headings="turbine,latitude,longitude"):
        (tmp_path / "list.csv").write_text("\n".join([headings, *rows]))
        return read_turbines(tmp_path / "list.csv", ReadingOptions())

    return read_list


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["A,-101.5,35.2", "B,-101.6,35.2"], "swapped for A, B.*past 90"),
        (["A,48.45,5.58", "B,5.59,48.46", "C,48.44,5.59"], "swapped for B.*among the others"),
        (["A,5400000,600000", "B,100,50"], "impossible latitude"),
    ],
)
def test_numbers_that_show_the_mistake_are_refused(read_list, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_list(*rows)


def test_metres_that_the_list_gives_survive_the_correction(read_list):
    rows = ["A,5.58,48.45,0,0", "B,5.59,48.47,700,2200"]
    turbines = read_list(*rows, headings="turbine,latitude,longitude,x_m,y_m")
    assert with_degrees_swapped(turbines).select("latitude", "x_m").row(1) == (48.47, 700)


# Round figures for each region: the yearly mean, and July less that mean.
@pytest.mark.parametrize(
    ("place", "mean_c", "july_c", "is_telling"),
    [
        pytest.param(Place(48.4, 5.6), 11, 8, True, id="France"),
        pytest.param(Place(52.4, -0.9), 10, 6, True, id="England"),
        pytest.param(Place(52.5, 19.0), 9, 10, True, id="Poland"),
        pytest.param(Place(43.0, -75.5), 7, 13, True, id="New York"),
        pytest.param(Place(23.2, 69.7), 27, 5, True, id="Gujarat"),
        pytest.param(Place(-33.0, 26.0), 17, -5, True, id="Eastern Cape"),
        pytest.param(Place(39.0, 27.0), 16, 10, False, id="Turkey"),
        pytest.param(Place(13.4, 39.6), 16, 2, False, id="Ethiopian highlands"),
        pytest.param(Place(-4.0, -79.3), 12, -1, False, id="Andes"),
        pytest.param(Place(27.2, 2.5), 27, 12, False, id="Sahara"),
    ],
)
def test_a_climate_never_belies_its_own_place(place, mean_c, july_c, is_telling):
    month = np.arange(12.0)
    temperature_c = mean_c - july_c * np.cos(2 * np.pi * month / 12)
    months = pl.DataFrame({"month": month, "temperature_c": temperature_c})
    assert swap_by_temperature(place, months) is None
    if is_telling:
        assert swap_by_temperature(place.swapped(), months)


def test_a_swapped_farm_is_put_right_with_a_warning(read_list):
    scada = simulate_farm(seed=0, turbines=2, days=200, step_minutes=60).scada
    season = (2 * np.pi * (pl.col("time").dt.ordinal_day() - 15) / 365).cos()
    scada = scada.with_columns(temperature_c=8 + pl.col("temperature_c") / 5 - 9 * season)
    right = read_list("T01,48.45,5.58", "T02,48.46,5.60")
    with loaded({ScadaFile: scada}, right.select("turbine", "latitude", "longitude")) as warehouse:
        data = Snapshots(warehouse)
        layout = data.layout()
        assert data.corrections(None, None) == []
        raw.replace_turbines(warehouse, read_list("T01,5.58,48.45", "T02,5.60,48.46"))
        assert data.layout().equals(layout)
        assert "fit 48.5° N, 5.6° E" in data.corrections(None, None)[0]


@pytest.mark.parametrize(("clock_h", "is_refused"), [(0, True), (-3, False)])
def test_a_swapped_station_is_refused_and_a_wrong_zone_is_no_swap(read_list, clock_h, is_refused):
    time = pd.date_range(datetime(2022, 5, 1, tzinfo=UTC), periods=24 * 60, freq="h")
    middle = time + pd.Timedelta(hours=0.5 - clock_h)
    zenith_deg = solarposition.ephemeris(middle, 52.1, 5.2)["zenith"].to_numpy()
    clearness = np.random.default_rng(0).uniform(0.2, 0.8, 60).repeat(24)
    ghi = 1360 * clearness * np.cos(np.radians(zenith_deg)).clip(0)
    hours = pd.DataFrame({"time": time, "station": "A", "ghi": ghi})
    listing = pl.DataFrame({"station": ["A"], "latitude": [52.1], "longitude": [5.2]})
    with loaded({ObservationFile: hours}, listing) as warehouse:
        data = Snapshots(warehouse)
        assert data.corrections(None, None) == []
        assert len(data.station_hours(None, None)) == len(hours)
        if is_refused:
            raw.replace_turbines(warehouse, read_list("A,5.2,52.1"))
            assert "swapped for A" in data.corrections(None, None)[0]
            with pytest.raises(InputError, match=r"sunlight.*Exchange"):
                data.station_hours(None, None)
