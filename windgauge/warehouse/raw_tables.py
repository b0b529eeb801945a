"""The raw tables that files fill, and what tells one record from another in each."""

from dataclasses import dataclass

from windgauge.data.columns import FLAGS, MEASURES, OBSERVATIONS, WEATHER


@dataclass(frozen=True)
class RawTable:
    name: str
    subject: str  # the column that says whose record it is
    time: str
    signals: tuple[str, ...]

    @property
    def statement(self) -> tuple[str, ...]:
        """The columns that hold what the file said."""
        return (self.time, self.subject, *self.signals)


SCADA = RawTable("raw.scada", "turbine", "time", (*MEASURES, *FLAGS))
WEATHER_RECORDS = RawTable("raw.weather", "source", "time", WEATHER)
STATION_RECORDS = RawTable("raw.observations", "station", "time", OBSERVATIONS)
EVENTS = RawTable(
    "raw.events", "logged_as", "start_time", ("end_time", "message", "code", "category")
)
LOG_ENTRIES = RawTable("raw.log_entries", "logged_as", "start_time", (*EVENTS.signals, "is_stop"))

RECORD_TABLES = (SCADA, WEATHER_RECORDS, STATION_RECORDS)
LOG_TABLES = (EVENTS, LOG_ENTRIES)
RAW_TABLES = (*RECORD_TABLES, *LOG_TABLES)
# Every entry of the status logs, to stand in a FROM clause.
ALL_ENTRIES = "(FROM raw.events UNION ALL BY NAME FROM raw.log_entries)"
