"""A result as an Excel workbook: a summary, its figures, and a sheet for each of its tables."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from windgauge.data.answer import Answer
from windgauge.data.words import key_heading
from windgauge.export.result_tables import ResultTables
from windgauge.export.workbook import new_workbook

SUMMARY_WIDTHS = (30, 100)
FIGURES_WIDTHS = (52, 34)
SAMPLE_ROWS = 200


def write_result(
    path: Path,
    title: str,
    result: Answer,
    basis: Mapping[str, str],
    further: Mapping[str, pl.DataFrame],
) -> None:
    """`basis` is what the report says that it rests on, and `further` tables by title."""
    summary = [("Report", title), ("Answer", result.sentence())]
    if result.advice():
        summary.append(("What to do", result.advice()))
    summary += result.facts().items()
    summary += [("Warning", warning) for warning in result.warnings]
    summary += basis.items()
    summary += [("Exclusion", exclusion.sentence()) for exclusion in result.exclusions]
    found = ResultTables.of(result)
    with new_workbook(path) as book:
        book.add_list("Summary", summary, SUMMARY_WIDTHS)
        book.add_list("Figures", found.figures.items(), FIGURES_WIDTHS)
        for name, records in sorted(found.tables.items(), key=_place):
            headings = list(dict.fromkeys(heading for record in records for heading in record))
            rows = [[record.get(heading) for heading in headings] for record in records]
            book.add_table(name, headings, rows, rows[:SAMPLE_ROWS])
        for name, table in further.items():
            headings = [key_heading(column) for column in table.columns]
            book.add_table(name, headings, table.iter_rows(), table.head(SAMPLE_ROWS).rows())


def _place(table: tuple[str, object]) -> tuple[bool, bool]:
    """The turbines come first, and the models last."""
    title, _ = table
    return "model" in title.lower(), not title.startswith("Turbines")
