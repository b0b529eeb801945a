"""Each of the monitor's steps alone, on data whose answer is known."""

from itertools import pairwise

import numpy as np
import polars as pl
import pytest

from windgauge.analyses.monitor.daily import DailyEnergy
from windgauge.analyses.monitor.episodes import Episode, Signal, find_episodes
from windgauge.analyses.monitor.expected import Reference
from windgauge.data.farm import Operation

HOURS = 4000
RNG = np.random.default_rng(0)
TIME = np.datetime64("2022-01-01T00", "us") + np.arange(HOURS) * np.timedelta64(1, "h")
SPEED_MS = RNG.uniform(4, 15, HOURS)
POWER_KW = (SPEED_MS**3).clip(max=12**3)
NOISE_KW = RNG.normal(0, 10, HOURS)
IS_REFERENCE = np.arange(HOURS) < HOURS // 2


def lone_turbine(power_kw, **signals):
    signals = {"wind_speed_ms": SPEED_MS} | signals
    columns = {name: values[:, None] for name, values in signals.items()}
    return Operation(TIME, ("T01",), power_kw[:, None], pl.DataFrame(), **columns)


def expected_by_curve_kw(power_kw, **signals):
    farm = lone_turbine(power_kw + NOISE_KW, **signals)
    return Reference.of(farm, IS_REFERENCE, seed=0).by_curve(0)


def test_thin_summer_air_is_no_loss():
    temperature_c = np.where(IS_REFERENCE, 0.0, 30.0)
    speed_ms = SPEED_MS * ((temperature_c + 273.15) / 288.15) ** (1 / 3)
    expected_kw = expected_by_curve_kw(
        POWER_KW, wind_speed_ms=speed_ms, temperature_c=temperature_c
    )
    summer = ~IS_REFERENCE
    assert expected_kw[summer].sum() == pytest.approx(POWER_KW[summer].sum(), rel=0.005)


def test_a_direction_that_always_gives_less_is_expected_to():
    direction_deg = np.resize([10.0, 190.0], HOURS)
    is_poor = direction_deg == 190
    power_kw = np.where(is_poor, 0.95 * POWER_KW, POWER_KW)
    expected_kw = expected_by_curve_kw(power_kw, direction_deg=direction_deg)
    assert expected_kw[is_poor].sum() == pytest.approx(power_kw[is_poor].sum(), rel=0.01)


def test_the_references_bad_hours_do_not_become_the_norm():
    is_bad = np.arange(HOURS) % 20 == 0
    expected_kw = expected_by_curve_kw(np.where(is_bad, 0.3 * POWER_KW, POWER_KW))
    assert expected_kw.sum() == pytest.approx(POWER_KW.sum(), rel=0.005)


def test_one_wild_record_does_not_make_a_bad_day():
    power_kw = 1000 + NOISE_KW
    power_kw[100 * 24] = 0  # 4 % of that day's energy
    daily = DailyEnergy.of(power_kw, np.full(HOURS, 1000.0), np.arange(HOURS) // 24, IS_REFERENCE)
    assert daily.deviation[100] == pytest.approx(0, abs=0.012)


def test_a_calm_day_is_weaker_evidence_than_a_windy_one():
    expected_kw = np.append(np.full(30, 1000.0), [50, 2000])
    deviation = np.append(np.zeros(30), [-0.03, -0.03])
    signal = DailyEnergy(expected_kw * (1 + deviation), expected_kw, deviation).signal(30)
    calm, windy = signal.evidence(0.05)[-2:]
    assert 0 < 10 * calm < windy


@pytest.mark.parametrize(("bad_days", "episodes"), [(3, []), (4, [Episode(10, 13, 14)])])
def test_even_a_huge_loss_takes_four_days(bad_days, episodes):
    deviation = np.zeros(30)
    deviation[10 : 10 + bad_days] = -0.5
    assert find_episodes(Signal(deviation, np.full(30, 0.01**2)).evidence(0.05)) == episodes


def test_the_neighbours_can_veto_an_alarm_unless_they_have_no_data():
    loss = np.full(15, 2.5)
    assert find_episodes(loss, np.full(15, -0.5)) == []
    assert len(find_episodes(loss, np.zeros(15))) == 1


def test_a_loss_long_after_a_drift_is_dated_by_the_neighbours():
    by_curve = np.full(80, 2.5)
    by_neighbours = np.repeat([-0.5, 2.0], [60, 20])
    [episode] = find_episodes(by_curve, by_neighbours)
    assert episode.onset_day == 60


def test_a_good_month_raises_the_level_and_a_bad_one_does_not_lower_it():
    signal = Signal(np.repeat([0.04, -0.04], 60), np.ones(120))
    assert signal.recent_surplus()[[59, 119]] == pytest.approx([0.04, 0])


@pytest.mark.parametrize("seed", range(30))
def test_no_two_episodes_share_a_day(seed):
    """Or else that day's loss would be counted twice."""
    rng = np.random.default_rng(seed)
    first, second = rng.normal(0.3, 1.5, (2, 300))
    for earlier, later in pairwise(find_episodes(first, second)):
        assert later.onset_day >= earlier.recovery_day
