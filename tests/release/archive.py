"""A released workspace as an archive, with a placeholder wherever it named its own folder."""

import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import duckdb

from tests.release.releases import FORMAT_4

PLACEHOLDER = "/WORKSPACE-PLACEHOLDER"
SITE = "farm"
WAREHOUSE = Path("sites", SITE, "warehouse.duckdb")
MLFLOW_STORE = Path("mlflow", "mlflow.db")


def unpack(home, release=FORMAT_4):
    """Put the workspace into this folder, as if the release had made it there."""
    with tarfile.open(release.workspace) as archive:
        archive.extractall(home, filter="data")
    replace_everywhere(home, PLACEHOLDER, str(home))
    return home


def replace_everywhere(home, old, new):
    """Replace a text in both databases and in every other file. No product code runs."""
    for file in files_under(home):
        if file == home / WAREHOUSE:
            _replace_in_warehouse(file, old, new)
        elif file == home / MLFLOW_STORE:
            _replace_in_mlflow_store(file, old, new)
        elif old.encode() in file.read_bytes():
            file.write_bytes(file.read_bytes().replace(old.encode(), new.encode()))


def files_under(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def _replace_in_warehouse(file, old, new):
    with duckdb.connect(file) as db:
        text_columns = db.sql(
            "SELECT schema_name, table_name, column_name "
            "FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) "
            "WHERE data_type IN ('VARCHAR', 'JSON')"
        ).fetchall()
        for schema, table, column in text_columns:
            db.execute(
                f'UPDATE {schema}.{table} SET "{column}" = replace("{column}", $old, $new) '
                f'WHERE contains("{column}", $old)',
                {"old": old, "new": new},
            )


def _replace_in_mlflow_store(file, old, new):
    with closing(sqlite3.connect(file)) as db:
        columns = db.execute(
            "SELECT tables.name, columns.name "
            "FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns "
            "WHERE tables.type = 'table'"
        ).fetchall()
        for table, column in columns:
            db.execute(
                f'UPDATE "{table}" SET "{column}" = replace("{column}", :old, :new) '
                f'WHERE instr("{column}", :old)',
                {"old": old, "new": new},
            )
        db.commit()
