from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from sklearn.metrics import adjusted_rand_score

from windgauge.analyses.weather_power import alignment, evaluation
from windgauge.analyses.weather_power.clusterings import XMeans, cluster_count
from windgauge.analyses.weather_power.comparison import prepare
from windgauge.analyses.weather_power.ensembles import CLUSTERINGS, LayeredEnsemble
from windgauge.analyses.weather_power.request import WeatherPowerRequest
from windgauge.data.errors import InputError
from windgauge.modelling import search
from windgauge.simulation.farm import simulate_farm

RNG = np.random.default_rng(0)
PLANTED = np.repeat(np.arange(5), [300, 200, 200, 100, 100])
POINTS = 12 * np.eye(5)[PLANTED] + RNG.normal(0, 1, (900, 5))
FARM = simulate_farm(seed=41, turbines=1, days=30).scada.with_columns(
    wind_speed_std_ms=pl.lit(None, float)
)
WEATHER = FARM.drop("power_kw").with_columns(source=pl.lit("mast"))


@pytest.mark.parametrize("name", CLUSTERINGS)
def test_each_clustering_recovers_planted_clusters(name):
    assert adjusted_rand_score(PLANTED, CLUSTERINGS[name](5, 0).fit(POINTS).predict(POINTS)) > 0.98


def test_x_means_and_the_elbow_find_their_number():
    assert len(XMeans(2, 20, 0).fit(POINTS).cluster_centers_) == 5
    count = cluster_count(POINTS, 0)
    assert (count.formula, count.elbow, count.chosen) == (10, 5, 5)


def test_a_tiny_cluster_joins_its_neighbour():
    points = np.vstack([POINTS[:500], np.full((3, 5), 99)])
    model = LayeredEnsemble("farthest_first", 3, rounds=1, random_state=0).fit(points, points[:, 0])
    assert len(model.models_) == 2
    assert np.isfinite(model.predict(points)).all()


def test_no_stacking_weight_depends_on_the_test_block(monkeypatch):
    models, real = [], search.fitted
    monkeypatch.setattr(
        search, "fitted", lambda *a, **k: models.append(real(*a, **k)) or models[-1]
    )
    request = WeatherPowerRequest(all_models=True, effort="quick", boosting_rounds=1)
    late = pl.int_range(pl.len()) >= 2 * len(FARM) // 3
    for scramble in (lambda column: column, lambda column: column.shuffle(1)):
        farm, weather = (
            table.with_columns(pl.when(late).then(scramble(pl.col(name))).otherwise(name))
            for table, name in ((FARM, "power_kw"), (WEATHER, "wind_speed_ms"))
        )
        comparison = prepare(farm, weather, request)
        search.run_search(
            comparison.problem, comparison.candidates[0].model_copy(update={"stages": (2,)})
        )
    plain, scrambled = (model.meta_.coef_ for model in models)
    assert plain.tolist() == scrambled.tolist()
    assert plain.sum() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("weather_every", "farm_every"), [(1, 1), (6, 1), (1, 4)])
def test_no_power_meets_weather_from_its_future(weather_every, farm_every):
    cut = FARM["time"][600]
    weather, farm = WEATHER.gather_every(weather_every), FARM.gather_every(farm_every)
    stormy = weather.with_columns(pl.when(pl.col("time") < cut).then("wind_speed_ms").otherwise(40))
    plain, changed = (
        alignment.lined_up(w, farm).filter(pl.col("time") < cut) for w in (weather, stormy)
    )
    assert len(plain) == 600 // max(weather_every, farm_every)
    assert plain.equals(changed)


@pytest.mark.parametrize("hours", [0, 1, -2, 8])
def test_a_clock_offset_is_found(hours):
    shifted = WEATHER.gather_every(2).with_columns(pl.col("time") + timedelta(hours=hours))
    assert prepare(FARM, shifted, WeatherPowerRequest()).offset_hours == hours


def test_weather_from_another_year_is_refused_with_both_ranges():
    earlier = WEATHER.with_columns(pl.col("time").dt.offset_by("-1y"))
    with pytest.raises(InputError, match=r"2021-01-01 to 2021-01-30 .* 2022-01-01 to 2022-01-30"):
        prepare(FARM, earlier, WeatherPowerRequest())


def test_tukey_and_friedman_tell_a_real_difference_from_the_seasons():
    errors = RNG.uniform(0.1, 0.5, 8) * np.c_[[1, 1, 1.2]] * RNG.normal(1, 0.02, (3, 8))
    _, same, worse = evaluation.tukey_intervals(errors, 0)
    assert same[0] < 0 < same[1] < worse[0] < 20 < worse[1]
    assert evaluation.friedman_p(errors) < 0.01
