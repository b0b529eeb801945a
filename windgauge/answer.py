"""What every analysis's result has, whichever way it is then shown."""

from abc import abstractmethod

from pydantic import BaseModel


class Answer(BaseModel, frozen=True):
    site: str = ""
    report: str = ""
    mlflow_run_id: str = ""
    warnings: list[str] = []

    @abstractmethod
    def sentence(self) -> str:
        """The answer in plain words."""

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """The few figures that belong under that sentence."""

    @abstractmethod
    def metrics(self) -> dict[str, float]:
        """The numbers by which runs are compared."""
