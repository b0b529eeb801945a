"""However the records arrive, and whatever is booked first, the ledger comes out the same."""

import shutil
from pathlib import Path

import polars as pl
import pytest

from tests.books import book, day, log_of
from tests.farms import table
from tests.lives import list_lives
from windgauge.api.loading import load
from windgauge.api.running import LocalRunner
from windgauge.ledger.scope import Scope
from windgauge.ledger.steps import update
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.options import ReadingOptions
from windgauge.simulation import events
from windgauge.simulation.events import during
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse.ledger_store import LedgerStore
from windgauge.warehouse.snapshots import Snapshots

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
TIME = pl.col("time")
SOUND = simulate_farm(seed=5, turbines=3, days=127, step_minutes=60, start=day(-92)).scada
NEW_YEARS_STOP, LOGGED_STOP = during(day(-3), 6, ["T01"]), during(day(-33), 4, ["T02"])
SCADA = events.stop(SOUND, NEW_YEARS_STOP | LOGGED_STOP | during(day(12), 2))
SCADA = events.derate(SCADA, during(day(27), 7), ceiling_kw=500)
LOG = log_of(
    ("T02", day(-33), day(-29), "Service", "Scheduled Maintenance"),
    ("T01", day(-3), day(20), "Gearbox", "Forced outage"),
)


def days(first, last):
    return during(day(first), last - first)


def deliver(warehouse, *frames):
    """Each as a further file."""
    sources = []
    for frame in frames:
        file = warehouse.with_name(f"{len(list(warehouse.parent.glob('*.parquet')))}.parquet")
        frame.write_parquet(file)
        sources.append(ScadaFile(file, ReadingOptions()))
    return load(warehouse, sources)


@pytest.fixture(scope="module")
def unbooked(tmp_path_factory):
    return deliver(tmp_path_factory.mktemp("keeping") / "w.duckdb", SCADA, LOG)


@pytest.fixture(scope="module")
def whole(unbooked):
    return book(Path(shutil.copy(unbooked, unbooked.with_name("whole.duckdb"))))


def test_a_stop_across_new_year_is_one_event(whole):
    whole.assert_sound()
    stop = whole.event(NEW_YEARS_STOP)
    assert (stop["start_time"], stop["end_time"], stop["hours"]) == (day(-3), day(3), 144)


def test_night_by_night_gives_what_one_load_gives(whole, tmp_path):
    late = during(day(-45), 10, ["T03"])
    nights = [
        [SCADA.filter(days(-92, -32), ~late)],
        [SCADA.filter(days(-32, -1)), LOG.head(1)],
        [SCADA.filter(days(-1, 0))],
        [SCADA.filter(days(0, 1))],
        [SCADA.filter(days(14, 30))],
        [SCADA.filter(days(1, 14) | late), LOG],
        [SCADA.filter(days(30, 35))],
    ]
    for files in nights:
        books = book(deliver(tmp_path / "w.duckdb", *files))
        books.assert_sound()
    books.assert_same(whole)


class Counting(LocalRunner):
    searches = 0

    def search(self, problem, candidates):
        self.searches += len(candidates)
        return super().search(problem, candidates)


def test_a_plain_night_tunes_no_search_and_rewrites_only_its_month(tmp_path):
    def night(records):
        warehouse = deliver(tmp_path / "w.duckdb", records)
        worker, store = Counting(Snapshots(warehouse)), LedgerStore(warehouse)
        months_written = update(worker, store, store.plan(), Scope())
        earlier = table(warehouse, "FROM features.ledger ORDER BY ALL").filter(day(0) > TIME)
        return worker.searches, months_written, earlier

    searches, months_written, earlier = night(SCADA.filter(day(20) > TIME))
    assert searches > 0
    assert months_written == 4 * 3
    searches, months_written, again = night(SCADA.filter(days(20, 21)))
    assert (searches, months_written) == (0, 3)
    assert again.equals(earlier)


def test_a_part_booked_first_has_the_rows_that_the_whole_gives(unbooked, whole, tmp_path):
    warehouse = Path(shutil.copy(unbooked, tmp_path))
    part = book(warehouse, Scope(["T02"], start=day(5)))
    part.assert_sound()
    same_part = whole.rows.filter(day(0) <= TIME, turbine="T02")
    assert part.rows.drop("event_id").equals(same_part.drop("event_id"))
    book(warehouse, Scope(["T01", "T02"])).assert_sound()
    book(warehouse).assert_same(whole)


def test_a_changed_list_leaves_no_stale_row_and_can_be_undone(whole, tmp_path):
    warehouse = Path(shutil.copy(whole.warehouse, tmp_path))
    others = [{"turbine": "T02"}, {"turbine": "T03"}]
    list_lives(warehouse, [{"turbine": "T01", "decommissioned": day(-20).date()}, *others])
    books = book(warehouse)
    books.assert_sound()
    assert books.rows.filter(turbine="T01")["time"].max() < day(-19)
    assert "T01" not in books.events.filter(pl.col("end_time") > day(-19))["turbines"].explode()
    assert books.notes.filter(topic="log").is_empty()
    assert "not in service" in books.notes.filter(topic="life")["message"].item()
    list_lives(warehouse, [{"turbine": "T01"}, *others])
    book(warehouse).assert_same(whole)
