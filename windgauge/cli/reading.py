"""The options that tell the reader what a file leaves open."""

from typing import Annotated

import typer

from windgauge.cli.shared import given
from windgauge.config.options import pairs
from windgauge.readers.options import ReadingOptions

Timezone = Annotated[
    str | None, typer.Option(metavar="ZONE", help="The zone of times that carry none. Else UTC.")
]
DateOrder = Annotated[str | None, typer.Option(metavar="dmy|mdy|ymd", help="How to read 04/03/22.")]
Stamps = Annotated[
    str | None, typer.Option(metavar="start|end", help="Which end of its interval a time marks.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="CANONICAL=THEIRS", help="Name a column. May be repeated."),
]
Units = Annotated[
    list[str] | None,
    typer.Option("--unit", metavar="CANONICAL=UNIT", help="As in power_kw=MW. May be repeated."),
]
Decimal = Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark in 1,234.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="A code page, such as cp1250.")]


def options(
    timezone: Timezone,
    date_order: DateOrder,
    stamps: Stamps,
    column: Columns,
    unit: Units,
    decimal: Decimal,
    encoding: Encoding,
) -> ReadingOptions:
    """The reading options that these flags set. Those not typed are left for the reader to find."""
    return ReadingOptions(
        **given(timezone=timezone, date_order=date_order, stamps=stamps),
        **given(decimal=decimal, encoding=encoding),
        columns=pairs(column, option="--column", example="power_kw=P_avg"),
        units=pairs(unit, option="--unit", example="power_kw=MW"),
    )
