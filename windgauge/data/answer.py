"""What every analysis's result has, whichever way it is then shown."""

from abc import abstractmethod

from pydantic import BaseModel

from windgauge.cleaning.exclusions import NumberedExclusion

Interval = tuple[float, float]


def amount(value: float) -> str:
    """For a 5 kW turbine as for a 5 MW one."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def span(interval: Interval, form: str = "+.2f") -> str:
    return f"{interval[0]:{form}} to {interval[1]:{form}}"


class Answer(BaseModel, frozen=True):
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
