"""What `uplift` found."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from windgauge.data.answer import Answer, Interval, span
from windgauge.data.errors import listed


class Gain(BaseModel, frozen=True):
    uplift_pct: float
    interval_pct: Interval


class Estimate(Gain, frozen=True):
    sampling_pct: float  # half-widths; the interval's is their root sum of squares
    drift_pct: float
    plain_uplift_pct: float
    energy_mwh: float
    energy_interval_mwh: Interval


class TurbineEstimate(Estimate, frozen=True):
    model: str
    rows_before: int
    rows_after: int
    left_out: dict[str, int]


class BinGain(Gain, frozen=True):
    low: float
    high: float
    rows: int


class ControlCheck(BaseModel, frozen=True):
    turbine: str
    used: bool
    change_pct: float | None  # against the other controls
    weight_pct: float
    waked_by: list[str]
    reason: str


class PlaceboError(BaseModel, frozen=True):
    turbine: str
    false_date: str | None
    uplift_pct: float


class Annual(Gain, frozen=True):
    energy_mwh: float
    energy_interval_mwh: Interval
    history_days: float


class Money(BaseModel, frozen=True):
    in_period: float
    in_period_interval: Interval
    per_year: float
    per_year_interval: Interval
    payback_years: float | None  # None without a cost, or where it never pays back
    payback_interval_years: tuple[float | None, float | None] | None


class Planted(BaseModel, frozen=True):
    gain_pct: float
    unplanted_pct: float
    recovered_pct: float


class UpliftResult(Answer, Estimate, frozen=True):
    verdict: Literal["gain", "loss", "cannot tell yet"]
    level: float
    toggled: bool
    start: datetime
    end: datetime
    controls: list[str]
    turbines: dict[str, TurbineEstimate]
    control_checks: list[ControlCheck]
    placebos: list[PlaceboError]
    by_wind_speed: list[BinGain]
    by_load: list[BinGain]
    by_direction: list[BinGain]
    true_north: bool
    annual: Annual
    money: Money | None
    planted: Planted | None = None

    def sentence(self) -> str:
        names = list(self.turbines)
        who = listed(names) if len(names) <= 3 else f"the {len(names)} upgraded turbines"
        interval = f"({100 * self.level:g} % interval: {span(self.interval_pct)} %)"
        opening = f"A gain of {self.planted.gain_pct:g} % is planted here. " if self.planted else ""
        if self.verdict == "cannot tell yet":
            return (
                f"{opening}We cannot tell yet whether the upgrade changed the energy of {who}: the "
                f"estimate is {self.uplift_pct:+.2f} %, and no change is possible too {interval}."
            )
        moved = "raised" if self.verdict == "gain" else "lowered"
        return (
            f"{opening}The upgrade {moved} the energy of {who} by {abs(self.uplift_pct):.2f} % "
            f"{interval}."
        )

    def facts(self) -> dict[str, str]:
        how, annual = "on against off" if self.toggled else "after against before", self.annual
        facts = {
            "Period": f"{self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}, {how}",
            "Uncertainty": f"±{self.sampling_pct:.2f} sampling, ±{self.drift_pct:.2f} drift",
            "Energy in the period": _amount(self.energy_mwh, self.energy_interval_mwh, " MWh"),
            "Energy per year": _amount(annual.energy_mwh, annual.energy_interval_mwh, " MWh"),
            "Controls": listed(self.controls, most=5),
        }
        if money := self.money:
            facts["Money per year"] = _amount(money.per_year, money.per_year_interval, "")
            if money.payback_interval_years:
                best, soonest, latest = (
                    "never" if years is None else f"{years:.1f} years"
                    for years in (money.payback_years, *money.payback_interval_years)
                )
                facts["Payback"] = f"{best} ({soonest} to {latest})"
        if planted := self.planted:
            facts["Planted gain"] = (
                f"{planted.gain_pct:g} % moved the answer by {planted.recovered_pct:.2f} %, from "
                f"{planted.unplanted_pct:+.2f} %"
            )
        return facts

    def metrics(self) -> dict[str, float]:
        low, high = self.interval_pct
        own = self.model_dump(include={"uplift_pct", "sampling_pct", "drift_pct", "energy_mwh"})
        return own | {"low_pct": low, "high_pct": high, "annual_mwh": self.annual.energy_mwh}


def _amount(value: float, interval: Interval, unit: str) -> str:
    form = "+,.0f" if max(map(abs, interval)) >= 20 else "+.2f"
    return f"{value:{form}}{unit} ({span(interval, form)})"
