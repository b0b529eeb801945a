"""The ledger through the commands: who books it, and that all of them give an event one figure."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest

from tests.books import Books, day, made_mwh
from tests.commands import switch_off_nightly_check
from tests.farms import table
from tests.on_request import seeds
from tests.reports import sections_text
from windgauge.data.answer import amount, with_error
from windgauge.export.report_reading import read_report
from windgauge.ledger.terms import KNOWN_LOSSES
from windgauge.report.fleet import fleet_page
from windgauge.runtime.workspace import Site
from windgauge.simulation import events
from windgauge.simulation.events import during
from windgauge.simulation.farm import simulate_farm
from windgauge.tasks.front_page import state_of
from windgauge.tracking.store import client

TIME = pl.col("time")
CAUSES = {
    "stop": "downtime",
    "farm stop": "downtime",
    "cap": "curtailment",
    "icing": "icing",
    "ordered stop": "curtailment",
}
WATCHED_FROM = day(-31)


class Farm:
    """A site, whose exports are in one folder."""

    def __init__(self, windgauge, name, folder, scada):
        self.windgauge, self.name, self.folder = windgauge, name, folder / "exports"
        self.folder.mkdir()
        self.site = Site.named(name)
        self.drop("first", scada)

    def drop(self, name, scada):
        scada.write_parquet(self.folder / f"{name}.parquet")

    def run(self, command, *arguments):
        return self.windgauge(command, self.name, *arguments, "--json").json

    def books(self):
        """As they are stored, without bringing them up to date."""
        books = Books.of(self.site.warehouse_file)
        books.assert_sound()
        return books

    def current_books(self):
        self.run("sql", "SELECT count(*) FROM features.ledger")
        return self.books()

    def pages(self):
        """The site's, as it lies in its folder, and the fleet's, as it is served."""
        fleet = fleet_page([state_of(self.site)], {}, [])
        return [self.site.front_page.read_text("utf-8"), fleet]

    def tracked_runs(self):
        experiment = client().get_experiment_by_name(f"{self.name}/ledger")
        return client().search_runs([experiment.experiment_id]) if experiment else []


def with_random_events(seed):
    """Records, and where each event is. Two of them span the ends of a year and of a month."""
    rng = np.random.default_rng(seed)
    sound = simulate_farm(
        seed=seed, turbines=4, days=181, step_minutes=60, start=day(-122), outage_share=0.005
    ).scada
    planted = {}
    for kind, middle in zip(rng.permutation(list(CAUSES)), (-18, 0, 15, 31, 48), strict=True):
        length = int(rng.integers(5, 9))
        start = day(middle) - timedelta(hours=int(rng.integers(24, 24 * length - 24)))
        turbines = [] if kind in ("farm stop", "cap") else [f"T0{rng.integers(1, 5)}"]
        planted[kind] = during(start, length, turbines)
        if kind == "icing":
            sound = events.frost(sound, during(start, length))
    scada = events.stop(sound, planted["stop"] | planted["farm stop"] | planted["ordered stop"])
    scada = events.derate(scada, planted["cap"], ceiling_kw=300)
    scada = events.ice(scada, planted["icing"], mean_loss=0.5)
    set_point_kw = pl.when(planted["ordered stop"]).then(0.0).otherwise(2000.0)
    return sound, scada.with_columns(power_setpoint_kw=set_point_kw), planted


def text_of(result):
    return " ".join(sections_text(read_report(Path(result["report"]).read_text("utf-8")).sections))


def mwh_of(event_id, listed):
    return sum(one["lost_mwh"] for one in listed if one["event_id"] == event_id)


@pytest.mark.parametrize("seed", seeds(1, 2, 3, 4))
def test_an_event_has_one_figure_in_every_command_and_page(windgauge, site_name, tmp_path, seed):
    sound, scada, planted = with_random_events(seed)
    farm = Farm(windgauge, site_name, tmp_path, scada)
    farm.run("init", farm.folder)
    check = farm.run("check")
    books = farm.books()
    pages = farm.pages()
    losses = farm.run("losses", "--effort", "quick")
    pages += farm.pages()
    monitor = farm.run("monitor", "--start", WATCHED_FROM.date())
    [upgraded] = scada.filter(planted["stop"])["turbine"].unique()
    question = "--upgraded", upgraded, "--start", day(0).date(), "--effort", "quick"
    stops = farm.run("uplift", *question)["stops"]
    farm.run("export", "events", "--output", tmp_path / "events.csv")
    farm.run("export", "losses", "--output", tmp_path / "losses.xlsx")
    headings, *rows = openpyxl.load_workbook(tmp_path / "losses.xlsx")["All events"].values
    lost_column = next(n for n, heading in enumerate(headings) if heading.startswith("Lost"))
    listings = {
        "check": check["findings"],
        "losses": losses["events"],
        "monitor": monitor["largest_stops"]
        + monitor["largest_curtailments"]
        + monitor["largest_icing"],
        "export": pl.read_csv(tmp_path / "events.csv").to_dicts(),
        "workbook": [{"event_id": row[0], "lost_mwh": row[lost_column]} for row in rows],
    }

    for kind, when in planted.items():
        event = books.event(when)
        assert event["cause"] == CAUSES[kind], kind
        taken_mwh = made_mwh(sound, when) - made_mwh(scada, when)
        assert books.lost_mwh(when) == pytest.approx(taken_mwh, rel=0.2), kind
        for name, listed in listings.items():
            assert mwh_of(event["event_id"], listed) == pytest.approx(event["lost_mwh"]), (
                kind,
                name,
            )
        for result in (check, losses, monitor):
            assert with_error(event["lost_mwh"], event["error_mwh"]) in text_of(result), kind

    assert len(rows) == losses["event_count"]
    assert len(listings["export"]) == len(books.events)
    clean = table(farm.site.warehouse_file)
    assert books.rows["produced_kwh"].sum() == pytest.approx(clean["power_kw"].sum())
    assert losses["produced_mwh"] == pytest.approx(made_mwh(scada))
    known = pl.col("cause").is_in(KNOWN_LOSSES)
    assert sum(check["lost_mwh"].values()) == pytest.approx(books.lost_mwh(known))
    for cause in ("downtime", "curtailment", "icing"):
        assert losses["losses_mwh"][cause] == pytest.approx(books.lost_mwh(cause=cause))
        watched_mwh = sum(one["lost_mwh"] for one in monitor[cause].values())
        assert watched_mwh == pytest.approx(books.lost_mwh(TIME >= WATCHED_FROM, cause=cause))
    for period, when in (("before", day(0) > TIME), ("after", day(0) <= TIME)):
        down_mwh = books.lost_mwh(when, cause="downtime", turbine=upgraded)
        assert stops[period]["lost_mwh"] == pytest.approx(down_mwh)
    february = f"February 2022: {amount(books.lost_mwh(known & (day(31) <= TIME)))} MWh"
    assert [february in page.replace("\N{NO-BREAK SPACE}", " ") for page in pages] == [True] * 4
    farm.books().assert_same(books)


def test_init_books_nothing_and_a_first_uplift_only_a_few_turbines(windgauge, site_name, tmp_path):
    scada = simulate_farm(seed=8, turbines=9, days=90, step_minutes=60).scada
    farm = Farm(windgauge, site_name, tmp_path, scada)
    farm.run("init", farm.folder)
    assert table(farm.site.warehouse_file, "FROM features.ledger").is_empty()
    assert farm.tracked_runs() == []
    result = farm.run("uplift", "--upgraded", "T05", "--start", day(60).date(), "--effort", "quick")
    booked = set(farm.books().rows["turbine"])
    assert len(booked) <= 3
    assert {"T05"} < booked <= {"T05", *result["controls"]}


def test_the_ledger_follows_the_nights_and_the_corrections(windgauge, site_name, tmp_path):
    out = during(day(40), 3, ["T01"])
    sound = simulate_farm(seed=3, turbines=2, days=76, step_minutes=60, outage_share=0).scada
    scada = events.stop(sound, out)
    farm = Farm(windgauge, site_name, tmp_path, scada.filter(day(75) > TIME))
    farm.run("init", farm.folder)
    switch_off_nightly_check(site_name)
    assert farm.run("sql", "SELECT count(*) AS n FROM features.ledger") == [{"n": 2 * 75 * 24}]
    first = farm.books()
    tracked = farm.tracked_runs()
    [parent] = [run for run in tracked if "mlflow.parentRunId" not in run.data.tags]
    searches = len(table(farm.site.warehouse_file, "FROM features.potentials"))
    assert parent.data.metrics["searches"] == len(tracked) - 1 == searches > 0
    assert {run.info.status for run in tracked} == {"FINISHED"}
    farm.run("losses", "--effort", "quick")
    assert len(farm.tracked_runs()) == len(tracked)

    farm.drop("night", scada.filter(day(75) <= TIME))
    farm.run("nightly")
    assert len(farm.books().rows) == len(scada)
    night, *earlier = farm.tracked_runs()
    assert (night.data.metrics, len(earlier)) == (
        {"months_written": 2, "searches": 0},
        len(tracked),
    )
    farm.run("forget", farm.folder / "night.parquet")
    farm.current_books().assert_same(first)

    def overrule(first_day, *words):
        period = "--start", day(first_day).date(), "--end", day(first_day + 1).date()
        farm.run("exclude", "--turbine", "T01", *period, "--why", "We know better", *words)
        return farm.current_books(), during(day(first_day), 1, ["T01"])

    books, excluded = overrule(40)
    assert books.causes(excluded) == {("excluded", "information_unavailable")}
    assert books.lost_mwh(excluded) == pytest.approx(first.lost_mwh(excluded), rel=0.05)
    books, kept = overrule(42, "--keep")
    assert first.lost_mwh(kept) > books.lost_mwh(kept) == 0
    assert books.events.filter(cause="downtime")["hours"].sum() <= 24
    restated = {one["month"]: one for one in farm.run("losses", "--effort", "quick")["restated"]}
    february = restated["2022-02"]
    assert february["reason"] == "its exclusions changed"
    assert february["before"]["losses_mwh"]["downtime"] == pytest.approx(first.lost_mwh(out))
