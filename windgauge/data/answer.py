"""What every analysis's result has, whichever way it is then shown."""

import math
import re
from abc import abstractmethod
from typing import Any, Self

from pydantic import BaseModel, model_validator

from windgauge.cleaning.exclusions import NumberedExclusion
from windgauge.data.errors import InputError

Interval = tuple[float, float]  # the low end, and the high end
UNKNOWN = "unknown"  # in place of a number that could not be worked out
NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b")  # as Python formats them


def amount(value: float) -> str:
    """A number with at least three significant digits, for a 5 kW turbine as for a 5 MW one."""
    if not math.isfinite(value):
        return UNKNOWN
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def with_error(value: float, error: float) -> str:
    """Such as "12.3 ± 0.8". The error has the value's decimals, and at least one digit."""
    shown = amount(value)
    rounded = f"{error:,.{len(shown.partition('.')[2])}f}"
    return f"{shown} ± {rounded if float(rounded.replace(',', '')) else f'{error:.1g}'}"


def span(interval: Interval, form: str = "+.2f") -> str:
    """An interval in words, such as "-0.10 to +1.25". `form` is each end's format."""
    low, high = (f"{end:{form}}" if math.isfinite(end) else UNKNOWN for end in interval)
    return f"{low} to {high}"


def _finite(value: Any) -> Any:
    """A copy of a dumped value, with None for each NaN and infinity in it."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_finite(item) for item in value)
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


class Answer(BaseModel, frozen=True):
    """The base of every result. The terminal, the report and MLflow each show a view of it.

    A figure that could not be worked out is null in JSON. If the sentence needs that figure,
    there is no answer, and the result is refused.
    """

    site: str = ""
    report: str = ""
    mlflow_run_id: str = ""
    warnings: list[str] = []
    exclusions: list[NumberedExclusion] = []  # those that overlap the time that it read

    @model_validator(mode="after")
    def _require_a_number(self) -> Self:
        fields = self.model_dump()
        unknown = [name for name, value in fields.items() if _finite(value) != value]
        if unknown and NOT_A_NUMBER.search(self.sentence()):
            raise InputError(
                f"These data give no answer: {', '.join(unknown)} could not be worked out. Too few "
                "usable records may be left: see `windgauge check`, or widen the period."
            )
        return self

    def model_dump(self, **options: Any) -> dict[str, Any]:
        """As pydantic's, but in JSON mode NaN and infinity are None, as in `model_dump_json`."""
        fields = super().model_dump(**options)
        return dict(_finite(fields)) if options.get("mode") == "json" else fields

    @abstractmethod
    def sentence(self) -> str:
        """The answer in plain words."""

    def advice(self) -> str:
        """What the reader should do about that answer."""
        return ""

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """The few figures that belong under that sentence."""

    @abstractmethod
    def metrics(self) -> dict[str, float]:
        """The numbers by which runs are compared."""
