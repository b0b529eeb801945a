"""Users' own SQL: it reads the warehouse and nothing else."""

import re
from pathlib import Path
from typing import Any

import duckdb

from windgauge.data.errors import InputError
from windgauge.warehouse.connection import reading_apart

QUERY_WORDS = (b"PIVOT", b"SELECT", b"FROM", b"WITH")
LEDGER_TABLES = re.compile(
    r'(?i)\bfeatures"?\s*\.\s*"?(ledger(_records|_notes)?|events|spells|turbines|potentials)\b'
)


def reads_the_ledger(query: str) -> bool:
    """Whether it names one of the ledger's tables, which then have to be up to date."""
    return bool(LEDGER_TABLES.search(query))


def run_query(path: Path, query: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Run one SELECT. Returns the column names, made distinct, and the rows."""
    with reading_apart(path) as db:
        db.execute(
            "SET temp_directory = ''; SET python_enable_replacements = false; "
            "SET enable_external_access = false; SET lock_configuration = true"
        )
        try:
            statements = db.extract_statements(query)
            if len(statements) != 1 or not _is_query(statements[0]):
                raise InputError(
                    "`sql` is read-only and runs one query. Write a single SELECT; to change "
                    "the data, correct the files and run `windgauge ingest`."
                )
            rows = db.execute(statements[0])
            return _distinct([column[0] for column in rows.description]), rows.fetchall()
        except duckdb.PermissionException:
            raise InputError(
                "`sql` cannot read files outside the warehouse. Query its tables, such as "
                "clean.scada."
            ) from None
        except duckdb.Error as error:
            raise InputError(
                f"The query failed: {error}\nList the tables with the query SHOW ALL TABLES."
            ) from None


def _is_query(statement: Any) -> bool:
    """A PIVOT first looks up its own headings, so DuckDB counts it as several statements.

    The connection is read-only and has no access to files, whatever this lets through.
    """
    if statement.type == duckdb.StatementType.MULTI:
        text = statement.query.encode()
        words = (
            text[start:]
            for start, kind in duckdb.tokenize(statement.query)
            if kind == duckdb.token_type.keyword
        )
        return next(words, b"").upper().startswith(QUERY_WORDS)
    return bool(statement.type == duckdb.StatementType.SELECT)


def _distinct(names: list[str]) -> list[str]:
    seen: list[str] = []
    for name in names:
        while name in seen:
            name += "_"
        seen.append(name)
    return seen
