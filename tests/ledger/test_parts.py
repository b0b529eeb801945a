"""The small parts, against brute force and their invariants."""

from datetime import timedelta
from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.books import day
from windgauge.ledger.events import with_event_ids
from windgauge.ledger.log_words import Says, says
from windgauge.ledger.service import service_of
from windgauge.ledger.spells import NO_SPELL, longest_break, spell_numbers
from windgauge.ledger.terms import CATEGORY, Kind
from windgauge.modelling.sector_curves import SectorCurves

HOUR = timedelta(hours=1)
SEEDS = st.integers(0, 2**32 - 1)
STOP_CATEGORIES = [CATEGORY["forced_outage"], CATEGORY["scheduled_maintenance"]]
STRETCHES = st.lists(
    st.tuples(st.sampled_from(Kind), st.sampled_from(STOP_CATEGORIES), st.integers(1, 40)),
    min_size=1,
    max_size=25,
)


@given(STRETCHES, st.sampled_from([10, 60, 180]))
def test_like_records_share_a_spell_unless_a_long_break_parts_them(stretches, step_minutes):
    kinds, categories, lengths = zip(*stretches, strict=True)
    kind, category = np.repeat(kinds, lengths), np.repeat(categories, lengths)
    numbers = spell_numbers(kind, category, kind != Kind.STOP, step_minutes / 60)
    assert ((numbers == NO_SPELL) == (kind == Kind.NONE)).all()
    alike = {}
    for row in np.flatnonzero(kind):
        alike.setdefault((Kind(kind[row]), kind[row] == Kind.STOP and category[row]), []).append(
            row
        )
    count = len(alike)
    for (one, _), rows in alike.items():
        for earlier, later in pairwise(rows):
            pause = int(later - earlier - 1) * timedelta(minutes=step_minutes)
            is_joined = not pause or pause < longest_break(one.name)
            assert (numbers[earlier] == numbers[later]) == is_joined
            count += not is_joined
    assert set(numbers) - {NO_SPELL} == set(range(count))


def test_a_long_standstill_within_icing_is_a_spell_of_its_own_and_a_short_one_is_not():
    is_running = np.repeat([True, False, True, False, True], [5, 2, 5, 10, 5])
    kind = np.full(len(is_running), Kind.ICING)
    numbers = spell_numbers(kind, np.zeros_like(kind), is_running, 1)
    assert (numbers != numbers[0]).tolist() == [False] * 12 + [True] * 10 + [False] * 5


def event_ids(*spells, messages=None):
    """Of spells of a turbine, a kind, a category, a start and an end, in the order given."""
    names = ["turbine", "kind", "category", "start_time", "end_time"]
    frame = pl.DataFrame(spells, names, orient="row").with_row_index()
    message = pl.Series(messages or [None] * len(spells), dtype=pl.String)
    frame = frame.with_columns(event_id=None, message=message)
    return with_event_ids(frame).sort("index")["event_id"].to_list()


@given(SEEDS)
def test_spells_that_coincide_are_one_event_in_whatever_order_they_come(seed):
    rng = np.random.default_rng(seed)
    planted = []
    for number in range(6):
        kind = str(rng.choice(["stop", "gap", "cap", "derate", "icing"]))
        start, hours = day(20 * number), int(rng.integers(40, 200))
        for turbine in rng.permutation(5)[: rng.integers(1, 6)]:
            first, last = (start + int(h + rng.integers(3)) * HOUR for h in (0, hours))
            event = (number, turbine) if kind in ("derate", "icing") else number
            planted.append((event, (f"T{turbine}", kind, "forced_outage", first, last)))
    truth, spells = zip(*planted, strict=True)
    ids = event_ids(*spells)
    assert len(set(ids)) == len(set(truth)) == len(set(zip(truth, ids, strict=True)))
    order = rng.permutation(len(spells))
    assert event_ids(*(spells[row] for row in order)) == [ids[row] for row in order]


@pytest.mark.parametrize(
    ("other", "is_one"),
    [
        (("T1", "stop", "forced_outage", day(365), day(370)), True),
        (("T1", "stop", "forced_outage", day(366), day(370)), False),
        (("T1", "stop", "scheduled_maintenance", day(365), day(370)), False),
        (("T2", "stop", "forced_outage", day(365), day(370)), False),
        (("T2", "stop", "forced_outage", day(360), day(361)), False),
        (("T2", "stop", "scheduled_maintenance", day(360), day(365)), False),
        (("T2", "gap", "forced_outage", day(360), day(365)), False),
    ],
)
def test_a_stop_up_to_new_year_joins_only_its_own_continuation(other, is_one):
    first, second = event_ids(("T1", "stop", "forced_outage", day(360), day(365)), other)
    assert (first == second) == is_one


@pytest.mark.parametrize(("message", "is_one"), [("Grid loss", True), ("Gearbox", False)])
def test_stops_that_coincide_are_apart_if_the_log_gives_them_different_causes(message, is_one):
    stops = [(turbine, "stop", "forced_outage", day(0), day(1)) for turbine in ("T1", "T2")]
    first, second = event_ids(*stops, messages=["Grid loss", message])
    assert (first == second) == is_one


def service(**numbers_by_turbine):
    rows = [
        (turbine, day(number).date(), day(number), day(number + 1), 2000.0)
        for turbine, numbers in numbers_by_turbine.items()
        for number in numbers
    ]
    days = pl.DataFrame(rows, ["turbine", "day", "start_time", "end_time", "top_kw"], orient="row")
    listed = pl.DataFrame(schema={"turbine": pl.String, "life": pl.Int32, "commissioned": pl.Date})
    return service_of(days.sort("day", "turbine"), listed)


FAR = st.sets(st.integers(300, 9000), max_size=3)


@given(st.lists(st.integers(1, 30), min_size=20, max_size=80), FAR, FAR)
def test_a_few_days_far_from_the_rest_are_strays_and_no_others(steps, before, after):
    sound = np.cumsum(steps).tolist()
    strays = sorted([sound[0] - far for far in before] + [sound[-1] + far for far in after])
    found = service(A=sound + strays, B=sound)
    assert found.strays["start_time"].to_list() == [day(number) for number in strays]
    assert {life.periods for life in found.lives} == {((day(sound[0]), day(sound[-1] + 1)),)}


def test_a_turbines_return_after_a_long_silence_is_no_stray():
    assert service(A=[*range(50), 299], B=range(300)).strays.is_empty()


def test_two_exports_years_apart_are_two_periods_of_service():
    [life] = service(A=[*range(100), *range(1000, 1100)]).lives
    assert life.periods == ((day(0), day(100)), (day(1000), day(1100)))


MEANINGS = {
    Says.CALM: ["Low wind", "Wind < start wind", "Waiting for wind", "Flaute", "Vent faible"],
    Says.STORM: ["Storm", "High wind speed", "Max. wind speed", "Sturmabschaltung"],
    Says.ICE: ["Ice on the blades", "Icing", "Eisansatz", "Givre"],
    Says.CURTAILMENT: ["Curtailed", "De-rated", "Power limitation", "Redispatch", "Abregelung"],
    Says.NOTHING: [
        "Moderate tower vibration",
        "Accelerated wear",
        "Service",
        "Device offline",
        "Slow winding warm-up",
        "Generator heating",
    ],
}
PHRASES = st.sampled_from([(text, one) for one, texts in MEANINGS.items() for text in texts])
CASES = st.sampled_from([str, str.upper, str.lower, str.title])


@given(PHRASES, CASES, st.sampled_from(["{}", "4711: {}", "WTG 3 - {} (auto)", " {}."]))
def test_words_keep_their_meaning_in_any_case_and_setting(phrase, case, setting):
    text, meaning = phrase
    assert says(case(setting.format(text))) == meaning


@given(PHRASES, CASES, st.sampled_from(["{} sensor fault", "Error: {}", "{} Sensorfehler"]))
def test_a_fault_is_a_fault_whatever_else_it_names(phrase, case, setting):
    assert says(case(setting.format(phrase[0]))) == Says.NOTHING


@given(SEEDS, st.sampled_from([8, 24, 48]))
def test_an_unknown_direction_learns_no_shift_of_its_own(seed, sectors):
    """Records that lack a direction are those of a rotor that barely turns, so they are low."""
    rng = np.random.default_rng(seed)
    direction_deg, neighbour_kw = rng.uniform(0, 360, 4000), rng.uniform(0, 2000, 4000)
    wake = np.where(np.abs(direction_deg - 180) < 45, 0.75, 1)
    power_kw = neighbour_kw * wake
    direction_deg[:100], power_kw[:100] = np.nan, 0.1 * power_kw[:100]
    model = SectorCurves(sectors=sectors).fit(np.c_[direction_deg, neighbour_kw], power_kw)

    def mean_kw(angle_deg):
        return model.predict(np.c_[np.full(4000, angle_deg), neighbour_kw]).mean()

    assert mean_kw(np.nan) == pytest.approx(power_kw.mean(), rel=0.01)
    assert mean_kw(180) < mean_kw(np.nan) < mean_kw(0)
    assert mean_kw(-1e-20) == pytest.approx(mean_kw(0)) == mean_kw(360)
