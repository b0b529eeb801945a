"""Writes `analyses.pyi`, by which editors know the functions that the registry gives.

Run `make api-stub` after changing a request. A test fails while the file is out of date.
"""

import inspect
import re
import textwrap
from pathlib import Path

from windgauge.analyses.declaration import Analysis
from windgauge.analyses.registry import analyses
from windgauge.api.excluding import Periods
from windgauge.api.functions import function_for
from windgauge.api.loading import Data, Files

STUB = Path(__file__).with_name("analyses.pyi")
HEAD = """# Written by `make api-stub` from the analyses' declarations. Do not edit it.
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Literal

from windgauge.api.excluding import Periods
from windgauge.api.loading import Data, Files
"""
ALIASES = {"Files": Files, "Data": Data, "Periods": Periods}


def stub_text() -> str:
    """What `analyses.pyi` should hold for today's registry."""
    declared = list(analyses().values())
    result_types = [analysis.result for analysis in declared]
    imports = [f"from {result.__module__} import {result.__name__}\n" for result in result_types]
    names = [analysis.key for analysis in declared]
    return "".join([HEAD, *imports, f"\n__all__ = {names!r}\n", *map(_definition, declared)])


def _definition(analysis: Analysis) -> str:
    function = function_for(analysis)
    first, *keywords = map(_parameter, inspect.signature(function).parameters.values())
    parameters = "".join(f"    {line},\n" for line in (first, "*", *keywords))
    docstring = textwrap.indent(f'"""{function.__doc__}\n"""', "    ")
    return f"\ndef {analysis.key}(\n{parameters}) -> {analysis.result.__name__}:\n{docstring}\n"


def _parameter(parameter: inspect.Parameter) -> str:
    annotation = inspect.formatannotation(parameter.annotation)
    for name, alias in ALIASES.items():
        annotation = annotation.replace(inspect.formatannotation(alias), name)
    unqualified = re.sub(r"(?:\w+\.)+(?=\w)", "", annotation)
    default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
    return f"{parameter.name}: {unqualified}{default}"


if __name__ == "__main__":
    STUB.write_text(stub_text(), encoding="utf-8")
