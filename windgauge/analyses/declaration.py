"""What an analysis consists of. Everything else about it follows from this one declaration."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Literal

from windgauge.config.options import Request
from windgauge.data.answer import Answer


class Nightly(Enum):
    """When the nightly run repeats an analysis whose data have changed."""

    NEVER = "never"
    IF_LISTED = "if site.toml has its section"
    ALWAYS = "at every site that has its inputs"


@dataclass(frozen=True)
class Inputs:
    """The kinds of file that an analysis reads, which are its Python function's data arguments."""

    records: Literal["scada", "observations"] = "scada"
    needs_list: bool = False  # of turbines or stations
    takes_weather: bool = False

    @property
    def listing(self) -> str:
        return "turbines" if self.records == "scada" else "stations"


@dataclass(frozen=True)
class Analysis:
    """One analysis. Its package declares it as `ANALYSIS`, and `registry` names that package.

    The heavy parts are modules of that package with fixed names. They are imported only when they
    are needed, so that `--help` and refusals stay quick.

    | module       | has                          | needed                                |
    | ------------ | ---------------------------- | ------------------------------------- |
    | `steps`      | `run(runner, request)`       | always                                |
    | `report`     | `sections(study, layout)`    | always                                |
    | `families`   | `FAMILIES`                   | if it has kinds of model of its own   |
    | `prediction` | `READER`, `predict(model, …)`| if it registers its model for reuse   |
    """

    name: str  # the command's
    package: str
    summary: str  # one sentence, for the help, the Prefect form and the function's docstring
    request: type[Request]
    result: type[Answer]
    # Each signal in words, with the canonical columns of which any one will do.
    needs: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    inputs: Inputs = field(default_factory=Inputs)
    nightly: Nightly = Nightly.IF_LISTED
    adds_up_ledger: bool = False  # the whole farm's, so a night brings that up to date first
    title: str = ""  # of its report, where its name will not do

    @property
    def heading(self) -> str:
        """What a report's reader calls it."""
        return self.title or self.name

    @property
    def key(self) -> str:
        """Its name in Python and in `site.toml`."""
        return self.package.rpartition(".")[2]

    @property
    def registers_model(self) -> bool:
        return self.has("prediction")

    def has(self, module: str) -> bool:
        return find_spec(f"{self.package}.{module}") is not None

    def part(self, module: str) -> ModuleType:
        return import_module(f"{self.package}.{module}")
