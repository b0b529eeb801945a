"""The rows of a table within a period, copied out as Parquet."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from windgauge.warehouse.connection import frame, reading
from windgauge.warehouse.snapshots import PERIOD


@dataclass(frozen=True)
class Table:
    """What `export` can write. `is_named` tests a row against the list $names."""

    name: str
    order: str
    is_named: str
    columns: str = "*"
    is_in_period: str = PERIOD


TABLES = {
    # A source file goes by its name, since its folder is of no use elsewhere.
    "scada": Table(
        "clean.scada",
        "time, turbine",
        "turbine IN $names::VARCHAR[]",
        "* REPLACE (parse_filename(source_file, 'both_slash') AS source_file)",
    ),
    "stations": Table("clean.observations", "time, station", "station IN $names::VARCHAR[]"),
    "ledger": Table("features.ledger", "time, turbine", "turbine IN $names::VARCHAR[]"),
    "events": Table(
        "features.events",
        "start_time, event_id",
        "list_has_any(turbines, $names::VARCHAR[])",
        "* REPLACE (array_to_string(turbines, ', ') AS turbines)",
        "end_time > coalesce($start::TIMESTAMPTZ, '-infinity') "
        "AND start_time < coalesce($end::TIMESTAMPTZ, 'infinity')",
    ),
}


@dataclass(frozen=True)
class Selection:
    """Some of a table's rows. With no `names`, those of every turbine or station."""

    warehouse: Path
    table: Table
    start: datetime | None
    end: datetime | None
    names: Sequence[str]

    def count(self) -> int:
        with reading(self.warehouse) as db:
            return int(frame(db, f"SELECT count(*) {self._rows}", self._parameters).item())

    def copy_to(self, parquet_file: Path) -> None:
        query = f"SELECT {self.table.columns} {self._rows} ORDER BY {self.table.order}"
        with reading(self.warehouse) as db:
            db.execute(
                f"COPY ({query}) TO $file (FORMAT parquet, COMPRESSION zstd)",
                self._parameters | {"file": str(parquet_file)},
            )

    @property
    def _rows(self) -> str:
        is_named = f"len($names::VARCHAR[]) = 0 OR {self.table.is_named}"
        return f"FROM {self.table.name} WHERE {self.table.is_in_period} AND ({is_named})"

    @property
    def _parameters(self) -> dict[str, object]:
        return {"start": self.start, "end": self.end, "names": list(self.names)}
