"""The alerts that have been raised."""

from pathlib import Path

from windgauge.monitor.result import Alert
from windgauge.warehouse.connection import reading, writing


def stored_alerts(path: Path) -> list[Alert]:
    with reading(path) as db:
        rows = db.sql("FROM results.alerts ORDER BY start_time, turbine").fetchall()
    return [Alert(**dict(zip(Alert.model_fields, row, strict=True))) for row in rows]


def store_alerts(path: Path, alerts: list[Alert]) -> None:
    with writing(path) as db:
        db.execute("DELETE FROM results.alerts")
        for alert in alerts:
            db.execute(
                "INSERT INTO results.alerts VALUES (?, ?, ?, ?, ?, ?, ?)", [*dict(alert).values()]
            )
