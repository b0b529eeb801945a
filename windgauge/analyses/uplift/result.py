"""What `uplift` found."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel

from windgauge.data.answer import Answer, Interval, span
from windgauge.data.errors import listed
from windgauge.data.words import turbine_words

Verdict = Literal["gain", "loss", "cannot tell yet"]  # whether the interval excludes zero

MAX_NAMED_TURBINES = 3  # a sentence counts a larger group instead
WHOLE_NUMBERS_FROM = 20  # smaller amounts are shown with decimals


class Gain(BaseModel, frozen=True):
    """Energy made over the energy that would have been made with no upgrade, less one."""

    uplift_pct: float
    interval_pct: Interval

    @property
    def half_width_pct(self) -> float:
        """The distance from the uplift to either end of its interval."""
        _, high_pct = self.interval_pct
        return high_pct - self.uplift_pct


class Estimate(Gain, frozen=True):
    """The gain of a turbine or a group over the on period."""

    sampling_pct: float  # half-widths; the interval's is their root sum of squares
    drift_pct: float
    plain_uplift_pct: float  # with no outlier capped, and no drift or other change allowed for
    energy_mwh: float  # gained
    energy_interval_mwh: Interval


class TurbineEstimate(Estimate, frozen=True):
    """One turbine's gain, with its model's family and its counts of records."""

    model: str
    rows_before: int
    rows_after: int
    left_out: dict[str, int]


class BinGain(Gain, frozen=True):
    """The gain between `low` and `high` of wind speed (m/s), load (%) or direction (°)."""

    low: float
    high: float
    rows: int
    telling: bool = True  # false where the interval is too wide to say anything


class ControlCheck(BaseModel, frozen=True):
    """Whether a candidate control was used, and why."""

    turbine: str
    used: bool
    change_pct: float | None  # against the other controls
    weight_pct: float  # its share of the counterfactual
    waked_by: list[str]
    reason: str


class PlaceboError(BaseModel, frozen=True):
    """The uplift measured where the truth is zero. With no `false_date`, on the real schedule."""

    turbine: str
    false_date: str | None
    uplift_pct: float


class Annual(Gain, frozen=True):
    """The gain in a long-term year, whose wind is the `reference`'s, or else the history's."""

    energy_mwh: float
    energy_interval_mwh: Interval
    history_days: float
    reference: str | None = None
    reference_years: float | None = None


class Money(BaseModel, frozen=True):
    """The gain's worth, in the currency of the price."""

    in_period: float
    in_period_interval: Interval
    per_year: float
    per_year_interval: Interval
    payback_years: float | None  # None without a cost, or where it never pays back
    payback_interval_years: tuple[float | None, float | None] | None


class Planted(BaseModel, frozen=True):
    """A gain put into the data on purpose, the answer without it, and how far it moved that."""

    gain_pct: float
    unplanted_pct: float
    recovered_pct: float


class Change(BaseModel, frozen=True):
    """A step (with no `end`) or an episode in a turbine's level, apart from the upgrade."""

    turbine: str
    upgraded: bool
    start: date
    end: date | None
    change_pct: float


class Stops(BaseModel, frozen=True):
    """The ledger's downtime during one period, over all the upgraded turbines."""

    count: int
    hours: float
    lost_mwh: float
    potential_mwh: float
    lost_pct: float


class StopChange(BaseModel, frozen=True):
    """Stops before (or off) and after (or on). A positive change is energy saved, in points."""

    before: Stops
    after: Stops
    change_pct: float
    energy_mwh: float  # in the period after
    controls_change_pct: float


class WakedNeighbour(Gain, frozen=True):
    """An untouched turbine's change while it stands in an upgraded turbine's wake."""

    energy_mwh: float
    half_width_mwh: float


class NetGain(Gain, frozen=True):
    """The gain with the waked neighbours' change, in percent of the whole farm's energy."""

    energy_mwh: float
    energy_interval_mwh: Interval
    neighbours: dict[str, WakedNeighbour]
    unmeasured: list[str]  # waked too seldom, and taken as unchanged


class Outlook(BaseModel, frozen=True):
    """What would narrow the interval."""

    half_width_pct_by_months: dict[str, float]  # after so many more
    months_needed: int | None  # until the interval leaves zero, if the estimate holds
    toggled_half_width_pct: float | None  # of three months' hourly toggling
    advice: list[str]


class UpliftResult(Answer, Estimate, frozen=True):
    """The whole group's estimate, and the detail behind it."""

    verdict: Verdict
    level: float  # how often the interval should hold the truth, such as 0.9
    toggled: bool
    start: datetime  # the first and the last on record
    end: datetime
    before: tuple[datetime, datetime] | None = None  # the first and the last off record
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
    changes: list[Change] = []
    likelier_starts: list[Change] = []  # steps near the stated date, which fit better than it
    confounded_with: str | None = None  # what a toggle follows, so that there can be no verdict
    stops: StopChange | None = None
    net: NetGain | None = None
    outlook: Outlook | None = None  # where the verdict is "cannot tell yet"

    @property
    def period_names(self) -> tuple[str, str]:
        """What a reader calls the off and the on period."""
        return ("off", "on") if self.toggled else ("before", "after")

    def sentence(self) -> str:
        """The answer in plain words."""
        names = list(self.turbines)
        if len(names) <= MAX_NAMED_TURBINES:
            turbines = turbine_words(names)
        else:
            turbines = f"the {len(names)} upgraded turbines"
        interval = f"({100 * self.level:g} % interval: {span(self.interval_pct)} %)"
        opening = f"A gain of {self.planted.gain_pct:g} % is planted here. " if self.planted else ""
        if self.confounded_with:
            return (
                f"{opening}We cannot tell whether the upgrade changed the energy of {turbines}: "
                f"the toggle follows {self.confounded_with}, and so may the difference of "
                f"{self.uplift_pct:+.2f} %."
            )
        if self.verdict == "cannot tell yet":
            return (
                f"{opening}We cannot tell yet whether the upgrade changed the energy of "
                f"{turbines}. The estimate is {self.uplift_pct:+.2f} %, but the true change could "
                f"be zero {interval}."
            )
        verb = "raised" if self.verdict == "gain" else "lowered"
        return (
            f"{opening}The upgrade {verb} the energy of {turbines} by {abs(self.uplift_pct):.2f} % "
            f"{interval}."
        )

    def advice(self) -> str:
        """What to decide, or what would make a decision possible."""
        if self.confounded_with:
            return (
                "Do not decide on this figure. Repeat the test with a toggle that does not follow "
                f"{self.confounded_with}, such as one that switches every 50 minutes."
            )
        if self.likelier_starts:
            return (
                "Check the upgrade's date before you decide: the energy seems to have changed on "
                f"another day, around {self.likelier_starts[0].start}."
            )
        if self.verdict == "cannot tell yet":
            next_steps = self.outlook.advice if self.outlook else []
            return " ".join(["Do not count on a gain yet, and do not rule one out.", *next_steps])
        other_work = ""
        if not self.toggled:
            other_work = " Other work done on the same date would be counted in this figure."
        if self.verdict == "loss":
            return (
                "Have the upgrade's installation and settings checked before it goes on more "
                f"turbines.{other_work}"
            )
        low_pct, _ = self.interval_pct
        return (
            "Keep the upgrade. Before buying more, check that it would still pay at the "
            f"interval's low end, {low_pct:+.2f} %.{other_work}"
        )

    def facts(self) -> dict[str, str]:
        """The main figures as text, by their labels."""
        off_name, on_name = self.period_names
        annual = self.annual
        measured = f"{self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"
        facts = {"Toggled" if self.toggled else "After the upgrade": measured}
        if self.before and not self.toggled:
            first, last = self.before
            facts["Before it"] = f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
        per_year = _amount(annual.energy_mwh, annual.energy_interval_mwh, " MWh")
        facts |= {
            "Energy in the period": _amount(self.energy_mwh, self.energy_interval_mwh, " MWh"),
            "In a usual year's wind": f"{annual.uplift_pct:+.1f} %, or {per_year}",
            "Control turbines": listed(self.controls, most=5),
        }
        if self.stops:
            facts["Lost to stops"] = (
                f"{self.stops.before.lost_pct:.1f} % {off_name}, "
                f"{self.stops.after.lost_pct:.1f} % {on_name}"
            )
        if self.net and self.net.neighbours:
            facts["With the effect on neighbours"] = _amount(
                self.net.energy_mwh, self.net.energy_interval_mwh, " MWh"
            )
        money = self.money
        if money:
            facts["Money per year"] = _amount(money.per_year, money.per_year_interval, "")
            if money.payback_interval_years:
                soonest, latest = money.payback_interval_years
                payback = _years(money.payback_years)
                facts["Payback"] = f"{payback} ({_years(soonest)} to {_years(latest)})"
        planted = self.planted
        if planted:
            facts["Planted gain"] = (
                f"{planted.gain_pct:g} % moved the answer by {planted.recovered_pct:.2f} %, from "
                f"{planted.unplanted_pct:+.2f} %"
            )
        return facts

    def metrics(self) -> dict[str, float]:
        """The numbers by which runs are compared in MLflow."""
        low_pct, high_pct = self.interval_pct
        return {
            "uplift_pct": self.uplift_pct,
            "sampling_pct": self.sampling_pct,
            "drift_pct": self.drift_pct,
            "energy_mwh": self.energy_mwh,
            "low_pct": low_pct,
            "high_pct": high_pct,
            "annual_mwh": self.annual.energy_mwh,
        }


def _amount(value: float, interval: Interval, unit: str) -> str:
    largest = max(abs(end) for end in interval)
    number_format = "+z,.0f" if largest >= WHOLE_NUMBERS_FROM else "+z.2f"
    return f"{value:{number_format}}{unit} ({span(interval, number_format)})"


def _years(years: float | None) -> str:
    return "never" if years is None else f"{years:.1f} years"
