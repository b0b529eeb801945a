"""The smallest analysis there can be. `docs/extending.md` walks through it."""

from pydantic import Field

from windgauge.analyses.declaration import Analysis
from windgauge.config.options import Request
from windgauge.data.answer import Answer


class EnergyRequest(Request):
    price_per_mwh: float = Field(50, gt=0, description="What a megawatt hour earns.")


class EnergyResult(Answer, frozen=True):
    energy_mwh: float
    income: float

    def sentence(self):
        return f"The farm made {self.energy_mwh:,.0f} MWh."

    def facts(self):
        return {"Income": f"{self.income:,.0f}"}

    def metrics(self):
        return {"energy_mwh": self.energy_mwh}


ANALYSIS = Analysis(
    name="energy-count",
    package=__name__,
    summary="Add up the farm's valid energy.",
    request=EnergyRequest,
    result=EnergyResult,
    needs={"pitch angle": ("pitch_deg",)},
)
