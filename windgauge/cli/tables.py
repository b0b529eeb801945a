"""Rows on standard output: aligned for people, or as JSON or CSV."""

import csv
import json
import math
import sys
from collections.abc import Sequence
from datetime import date, time
from decimal import Decimal

from windgauge.data.spreadsheet import inert


def print_rows(
    names: Sequence[str], rows: Sequence[Sequence[object]], *, as_json: bool, as_csv: bool
) -> None:
    if as_json:
        print(json.dumps([dict(zip(names, map(_plain, row), strict=True)) for row in rows]))
        return
    if as_csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows(
            map(_inert, r) for r in [names, *rows]
        )
        return
    cells = [list(names), *(["" if v is None else str(_plain(v)) for v in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _inert(value: object) -> object:
    return inert(plain) if isinstance(plain := _plain(value), str) else plain


def _plain(value: object) -> object:
    match value:
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return [_plain(item) for item in value]
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case None | int() | str():
            return value
    return str(value)
