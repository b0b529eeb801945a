"""What every analysis's result has, whichever way it is then shown."""

from abc import abstractmethod

from pydantic import BaseModel

from windgauge.cleaning.exclusions import NumberedExclusion

Interval = tuple[float, float]  # the low end, and the high end


def amount(value: float) -> str:
    """A number with at least three significant digits, for a 5 kW turbine as for a 5 MW one."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def span(interval: Interval, form: str = "+.2f") -> str:
    """An interval in words, such as "-0.10 to +1.25". `form` is each end's format."""
    low, high = interval
    return f"{low:{form}} to {high:{form}}"


class Answer(BaseModel, frozen=True):
    """The base of every result. The terminal, the report and MLflow each show a view of it."""

    site: str = ""
    report: str = ""
    mlflow_run_id: str = ""
    warnings: list[str] = []
    exclusions: list[NumberedExclusion] = []  # those that overlap the time that it read

    @abstractmethod
    def sentence(self) -> str:
        """The answer in plain words."""

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """The few figures that belong under that sentence."""

    @abstractmethod
    def metrics(self) -> dict[str, float]:
        """The numbers by which runs are compared."""
