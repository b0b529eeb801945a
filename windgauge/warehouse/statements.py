"""The months that `losses` has reported."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from windgauge.ledger.statements import Reported, Statement
from windgauge.runtime.code_version import code_version
from windgauge.warehouse.connection import Connection, frame, reading
from windgauge.warehouse.sql_files import sql


def reported(path: Path) -> Reported:
    with reading(path) as db:
        rows = frame(db, "FROM results.statements ORDER BY stated_at, reason IS NULL").to_dicts()
        bases = frame(db, sql("meta.month_bases")).to_dicts()
        files = frame(
            db,
            "SELECT unnest(months) AS month, coalesce(forgotten_at, loaded_at), source_file "
            "FROM raw.versions ORDER BY ALL",
        )
    for row in rows:
        row["losses_mwh"] = json.loads(row["losses_mwh"])
        row["basis"] = row["basis"] and json.loads(row["basis"])
    loads = defaultdict(list)
    for month, moment, file in files.iter_rows():
        loads[month].append((moment, PureWindowsPath(file).name))
    return Reported(
        statements=[Statement(**row) for row in rows],
        bases={row.pop("month"): row | {"code": code_version()} for row in bases},
        loads=dict(loads),
    )


def add_statements(db: Connection, statements: Sequence[Statement]) -> None:
    for one in statements:
        db.execute(
            "INSERT INTO results.statements VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            [
                one.month,
                *one.period,
                one.stated_at,
                one.produced_mwh,
                json.dumps(one.losses_mwh),
                one.reason,
                json.dumps(one.basis),
            ],
        )
