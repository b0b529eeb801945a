"""A stop of weeks is ice if it lasts as long as the frost, and a failure if it does not."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from windgauge.cleaning.episodes import Episode
from windgauge.cleaning.icing import iced_stops
from windgauge.cleaning.signals import Clock, FarmSignals, Life, TurbineSignals

DAYS = 150
STEPS = 24 * DAYS
CLOCK = Clock(datetime(2021, 11, 1, tzinfo=UTC), timedelta(hours=1), STEPS, STEPS)
WINTER = {0: 8, 20: -6, 100: 7}  # from each day on, the air's mean in °C


def kind_of_stop(first_day, last_day, weather, *, is_logged=False, calm_days=0):
    air_c = np.zeros(STEPS)
    for day, mean_c in sorted(weather.items()):
        air_c[24 * day :] = mean_c
    air_c += 3 * np.sin(2 * np.pi * np.arange(STEPS) / 24)
    load = np.full(STEPS, 0.4)
    load[24 * first_day : 24 * (last_day + calm_days)] = 0
    always = slice(0, STEPS)
    unknown = np.full(STEPS, np.nan)
    never = np.zeros(STEPS, dtype=bool)
    turbine = TurbineSignals(
        name="T01",
        lives=[Life(always, always, rated_kw=2000)],
        settled_steps=STEPS,
        load=load,
        wind_speed_ms=unknown,
        pitch_deg=unknown,
        temperature_c=air_c,
        set_point=unknown,
        is_logged_stop=(load == 0) & is_logged,
        is_held=never,
        is_excluded=never,
    )
    start, end = CLOCK.moment(24 * first_day), CLOCK.moment(24 * last_day)
    stop = Episode("T01", "stop", start, end, "set_aside", "It stood still.")
    [[judged]] = iced_stops(FarmSignals(CLOCK, [turbine]), [[stop]], air_c, ~never)
    return judged.kind


ICE = {
    "from the frost to the thaw": (20, 100, WINTER),
    "from midwinter to the thaw": (60, 102, WINTER),
    "until the eve of the thaw": (21, 98, WINTER),
    "through a deep frost": (21, 101, WINTER | {23: -28}),
    "through a mild day": (21, 101, WINTER | {50: 3, 51: -6}),
    "since the frost came, and still": (22, DAYS, {0: 8, 20: -6}),
    "for two days in midwinter": (60, 62, WINTER),
    "for a week, as a deep frost follows": (60, 67, WINTER | {61: -28}),
}
FAILURES = {
    "in the middle of the winter": (45, 75, WINTER),
    "from the frost until midwinter": (20, 60, WINTER),
    "weeks beyond the thaw": (20, 120, WINTER),
    "weeks beyond a mild thaw": (20, 120, WINTER | {100: 2.5}),
    "through two warm days": (20, 100, WINTER | {50: 9, 52: -6}),
    "from before the frost": (15, 100, WINTER),
    "since midwinter, and still": (60, DAYS, {0: 8, 20: -6}),
    "since the frost came, and still in spring": (20, DAYS, WINTER),
    "in air too dry for ice": (60, 100, WINTER | {40: -25, 80: -6}),
    "with the thermometers dead": (20, 100, WINTER | {25: np.nan, 99: 7}),
}


@pytest.mark.parametrize("name", ICE)
def test_ice(name):
    assert kind_of_stop(*ICE[name]) == "icing"


@pytest.mark.parametrize("name", FAILURES)
def test_a_failure(name):
    assert kind_of_stop(*FAILURES[name]) == "stop"


def test_a_calm_may_hide_the_end_of_an_iced_stop():
    assert kind_of_stop(20, 94, WINTER, calm_days=7) == "icing"


def test_a_logged_fault_is_no_ice():
    assert kind_of_stop(20, 100, WINTER, is_logged=True) == "stop"
