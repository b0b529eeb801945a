"""CSV that is safe to open in a spreadsheet."""

import polars as pl

ISO = "%Y-%m-%dT%H:%M:%S+00:00"


def inert(text: str) -> str:
    """A spreadsheet would run text that opens like a formula; an apostrophe keeps it text."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def as_csv(table: pl.DataFrame) -> str:
    safe = [
        column.replace({text: inert(text) for text in column.drop_nulls().unique()})
        for column in table
        if column.dtype == pl.String
    ]
    return table.with_columns(safe).write_csv(datetime_format=ISO, float_precision=4)
