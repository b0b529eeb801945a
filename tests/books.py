"""A small farm's ledger, booked without a server."""

from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal

from tests.farms import table
from windgauge.analyses.registry import analyses
from windgauge.api.loading import loaded
from windgauge.api.running import LocalRunner, run_here
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.warehouse.snapshots import Snapshots

LOST_MWH = (pl.col("potential_kwh") - pl.col("produced_kwh")) / 1000
LOG_HEADINGS = ["Turbine", "Start", "End", "Status", "Message", "IEC category"]


def day(number):
    return datetime(2022, 1, 1, tzinfo=UTC) + timedelta(days=number)


def made_mwh(hourly, when=True):
    return hourly.filter(when)["power_kw"].sum() / 1000


def log_of(*entries):
    """Stops, each of a turbine, a start, an end, a message and a category."""
    rows = [(turbine, start, end, "Stop", *words) for turbine, start, end, *words in entries]
    log = pl.DataFrame(rows, LOG_HEADINGS, orient="row", infer_schema_length=None)
    log = log.cast({"End": log["Start"].dtype, "IEC category": pl.String})
    return log if log["IEC category"].count() else log.drop("IEC category")


def weather_of(scada, *, ahead_h=0):
    """A weather file that follows the farm's free wind loosely."""
    wind = scada.group_by("time", maintain_order=True).agg(
        pl.max("wind_speed_ms"), pl.first("wind_direction_deg")
    )
    noise = pl.Series(np.random.default_rng(0).normal(1.1, 0.06, len(wind)))
    return wind.with_columns(
        pl.col("time") + timedelta(hours=ahead_h), pl.col("wind_speed_ms") * noise
    )


def book(warehouse, scope=None, exclusions=()):
    LocalRunner(Snapshots(warehouse), exclusions).ledger(scope)
    return Books.of(warehouse)


@dataclass(frozen=True)
class Books:
    """The ledger's tables, as they were at one moment."""

    warehouse: Path
    rows: pl.DataFrame
    events: pl.DataFrame
    turbines: pl.DataFrame
    notes: pl.DataFrame

    @classmethod
    def of(cls, warehouse):
        names = "ledger", "events", "turbines", "ledger_notes"
        tables = (table(warehouse, f"FROM features.{name} ORDER BY ALL") for name in names)
        return cls(warehouse, *tables)

    def lost_mwh(self, when=True, **having):
        return self.rows.filter(when, **having).select(LOST_MWH.sum()).item()

    def causes(self, when):
        """Each pair of a cause and a category among these rows."""
        return set(self.rows.filter(when).select("cause", "category").rows())

    def event(self, when):
        """The one that holds most of these rows."""
        ids = self.rows.filter(when)["event_id"].drop_nulls()
        return self.events.row(by_predicate=pl.col("event_id") == ids.mode()[0], named=True)

    def run(self, name, **options):
        analysis = analyses()[name]
        return run_here(self.warehouse, analysis, analysis.request(**options)).result

    def assert_same(self, other):
        for name in ("rows", "events", "turbines", "notes"):
            assert_frame_equal(getattr(self, name), getattr(other, name), check_exact=True)

    def assert_sound(self):
        """Each row is there once, each with a cause has an event, and each event is its rows."""
        assert self.rows.select("time", "turbine").is_unique().all()
        assert (self.rows["cause"].is_null() == self.rows["event_id"].is_null()).all()
        assert self.rows.filter(pl.col("cause").is_null(), LOST_MWH != 0).is_empty()
        summed = self.rows.drop_nulls("event_id").group_by("event_id", "cause")
        assert_frame_equal(
            summed.agg(turbines=pl.col("turbine").unique().sort(), lost_mwh=LOST_MWH.sum()),
            self.events.select("event_id", "cause", "turbines", "lost_mwh"),
            check_row_order=False,
        )


@contextmanager
def booked(*records, turbines=None, weather=None):
    """Of these exports and logs, which pass through the reader."""
    with loaded({ScadaFile: records, WeatherFile: weather}, turbines) as warehouse:
        books = book(warehouse)
        books.assert_sound()
        yield books


def books_of(*records, **further):
    """For a test that needs only the tables."""
    with booked(*records, **further) as books:
        return books
