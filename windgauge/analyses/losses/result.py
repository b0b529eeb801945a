"""What `losses` found."""

from datetime import datetime, timedelta
from math import floor, log10

from pydantic import BaseModel

from windgauge.data.answer import UNKNOWN, Answer, amount, with_error
from windgauge.data.errors import listed
from windgauge.data.words import turbine_words
from windgauge.ledger.terms import KNOWN_LOSSES, SOURCE_WORDS, weak_basis

# Each cause in words, in the order of the waterfall.
CAUSES = {
    "downtime": "downtime",
    "curtailment": "curtailment",
    "icing": "icing",
    "underperformance": "underperformance",
    "no_data": "time with no data",
    "excluded": "excluded periods",
}
ADVICE = {
    "downtime": "Take the costliest stops to the service provider",
    "curtailment": "Check that each curtailment was ordered, and whether it is compensated",
    "icing": "Weigh the loss to icing against the cost of de-icing or of earlier restarts",
    "underperformance": "Have the turbines that underperformed inspected",
}
RESTATED_IN_FACTS = 6


def percent(value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:.1f} %"


class Availability(BaseModel, frozen=True):
    """Of the time with data, and of its potential energy: the share that downtime left."""

    time: float | None
    energy: float | None


class Account(BaseModel, frozen=True):
    """The energy of some turbines in some period. The losses sum to potential less produced."""

    potential_mwh: float
    produced_mwh: float
    losses_mwh: dict[str, float]
    availability_pct: Availability
    losses_money: dict[str, float] | None = None

    @property
    def lost_mwh(self) -> float:
        """Without the time that has no data or is excluded, which may have lost nothing."""
        return sum(self.losses_mwh[cause] for cause in KNOWN_LOSSES)

    @property
    def lost_pct(self) -> float | None:
        return self.share_pct(self.lost_mwh)

    def share_pct(self, mwh: float) -> float | None:
        """Of the potential in the time that has data and is not excluded."""
        judged_mwh = self.produced_mwh + self.lost_mwh
        return 100 * mwh / judged_mwh if judged_mwh > 0 else None


class ModelScore(BaseModel, frozen=True):
    """How well one source gives a turbine's normal power, on held-out time."""

    rmse_kw: float
    r2: float
    bias_pct: float  # of the energy, in the worst of the held-out blocks


class TurbineAccount(Account, frozen=True):
    wake_loss_pct: float | None
    models: dict[str, ModelScore]
    months: dict[str, Account]


class Event(BaseModel, frozen=True):
    """A spell of one cause, on one turbine or on several at once.

    `start`, `end` and `lost_mwh` are of its part within the period. The fields from `event_id` on
    are None in a run that format 5 stored.
    """

    turbines: list[str]
    cause: str
    start: datetime
    end: datetime
    lost_mwh: float
    lost_money: float | None = None
    message: str | None = None  # the log's
    event_id: str | None = None
    code: str | None = None  # the log's
    category: str | None = None  # of IEC 61400-26
    whole_mwh: float | None = None  # within the period or not
    error_mwh: float | None = None  # of the whole, at 90 %
    potential_source: str | None = None
    is_weak: bool | None = None  # it rests on the weather, or on less
    is_ongoing: bool | None = None

    def cost(self) -> str:
        """In MWh, such as "12.3 ± 0.8", or "4.1 of 12.3 ± 0.8" where the period cuts it."""
        if self.error_mwh is None or self.whole_mwh is None:
            return amount(self.lost_mwh)
        if self.potential_source == "unknown":
            return "not counted"
        whole = with_error(self.whole_mwh, self.error_mwh)
        is_cut = amount(self.whole_mwh) != amount(self.lost_mwh)
        return f"{amount(self.lost_mwh)} of {whole}" if is_cut else whole

    def basis(self) -> str:
        """What its potential rests on."""
        if not self.potential_source:
            return ""
        if self.is_weak:
            return f"A weak figure, by {weak_basis(self.potential_source)}."
        return f"By {SOURCE_WORDS[self.potential_source]}."


class Figures(BaseModel, frozen=True):
    produced_mwh: float
    losses_mwh: dict[str, float]

    def moved_share(self, later: "Figures") -> float:
        """The largest move of any figure, over the larger of the two potentials."""
        moves_mwh = [later.produced_mwh - self.produced_mwh]
        moves_mwh += [mwh - self.losses_mwh.get(key, 0) for key, mwh in later.losses_mwh.items()]
        potential_mwh = max(
            abs(one.produced_mwh) + sum(one.losses_mwh.values()) for one in (self, later)
        )
        return max(map(abs, moves_mwh)) / potential_mwh if potential_mwh else 0.0


class Restatement(BaseModel, frozen=True):
    """A month whose figures moved after they had been reported."""

    month: str
    start: datetime  # the part of it that had been reported
    end: datetime
    reported_at: datetime
    restated_at: datetime
    is_new: bool  # this run is the first to say so
    reason: str
    before: Figures
    after: Figures

    @property
    def share(self) -> float:
        return self.before.moved_share(self.after)

    def moves(self) -> str:
        """Each figure that visibly moved, from the old to the new."""
        pairs = {"production": (self.before.produced_mwh, self.after.produced_mwh)}
        for cause, mwh in self.after.losses_mwh.items():
            pairs[CAUSES[cause]] = self.before.losses_mwh.get(cause, 0), mwh
        largest = max(abs(new - old) for old, new in pairs.values())
        decimals = max(1, min(6, -floor(log10(largest)))) if largest else 1
        shown = {name: [f"{mwh:,.{decimals}f}" for mwh in both] for name, both in pairs.items()}
        return ", ".join(
            f"{name} from {old} to {new} MWh" for name, (old, new) in shown.items() if old != new
        )

    def sentence(self) -> str:
        return f"{self.month} is restated, since {self.reason}: {self.moves()}."


class LoggedDowntime(BaseModel, frozen=True):
    """The downtime under one of the status log's codes or messages."""

    message: str
    hours: float
    lost_mwh: float
    lost_money: float | None = None


class WakeSector(BaseModel, frozen=True):
    direction_deg: float  # the sector's centre
    loss_pct: float | None
    lost_mwh: float


class Electrical(BaseModel, frozen=True):
    """The loss between the turbines and the revenue meter."""

    loss_pct: float
    lost_mwh: float  # that share of all that was produced
    compared_pct: float  # of the period


class LossesResult(Account, Answer, frozen=True):
    """The farm's account, and those of its turbines and months."""

    start: datetime
    end: datetime
    wake_loss_pct: float | None
    wake_loss_mwh: float | None
    wake_by_direction: list[WakeSector]
    electrical_loss_pct: float | None
    electrical: Electrical | None
    turbines: dict[str, TurbineAccount]
    months: dict[str, Account]
    events: list[Event]  # the costliest
    event_count: int | None = None  # of all that cost energy
    restated: list[Restatement] = []
    downtime_by_code: list[LoggedDowntime]
    losses_by_source_mwh: dict[str, float]  # by what gave the potential
    csv: str = ""

    def sentence(self) -> str:
        """What was made, what was lost, and the largest cause."""
        last_day = self.end - timedelta(seconds=1)
        made = (
            f"From {self.start:%Y-%m-%d} to {last_day:%Y-%m-%d} the farm made "
            f"{amount(self.produced_mwh)} MWh"
        )
        excluded_mwh = self.losses_mwh["excluded"]
        apart = ""
        if excluded_mwh > 0:
            apart = f" That leaves out {amount(excluded_mwh)} MWh lost in excluded periods."
        if self.lost_mwh <= 0:
            return f"{made}, and no loss was found.{apart}"
        largest = self._largest_cause()
        return (
            f"{made} and lost {amount(self.lost_mwh)} MWh ({percent(self.lost_pct)}). "
            f"The largest cause was {CAUSES[largest]}, at {amount(self.losses_mwh[largest])} MWh."
            f"{apart}"
        )

    def advice(self) -> str:
        steps = []
        if self.lost_mwh > 0:
            cause = self._largest_cause()
            step = ADVICE[cause]
            event = next((event for event in self.events if event.cause == cause), None)
            if event:
                step += (
                    f", starting with {turbine_words(event.turbines, most=3)} from "
                    f"{event.start:%Y-%m-%d} ({amount(event.lost_mwh)} MWh)"
                )
            steps.append(f"{step}.")
        if self.losses_mwh["no_data"] > self.lost_mwh:
            steps.append("Get the missing data: more energy is unaccounted for than was lost.")
        return " ".join(steps) or "Nothing needs doing."

    def _largest_cause(self) -> str:
        return max(KNOWN_LOSSES, key=lambda cause: self.losses_mwh[cause])

    def facts(self) -> dict[str, str]:
        facts = {
            "Potential": f"{amount(self.potential_mwh)} MWh",
            "Availability by time": percent(self.availability_pct.time),
            "Availability by energy": percent(self.availability_pct.energy),
        }
        if self.losses_money:
            lost = sum(self.losses_money[cause] for cause in KNOWN_LOSSES)
            facts["Lost income, in the price's currency"] = amount(lost)
        if self.losses_mwh["no_data"] > 0:
            facts["In time with no data"] = f"about {amount(self.losses_mwh['no_data'])} MWh more"
        if self.wake_loss_pct is not None:
            facts["Wake loss, on top of these"] = percent(self.wake_loss_pct)
        if self.electrical_loss_pct is not None:
            facts["Electrical loss, on top of these"] = percent(self.electrical_loss_pct)
        if self.restated:
            months = dict.fromkeys(one.month for one in self.restated)
            facts["Restated months"] = listed(months, most=RESTATED_IN_FACTS)
        return facts

    def metrics(self) -> dict[str, float]:
        figures = {
            "potential_mwh": self.potential_mwh,
            "produced_mwh": self.produced_mwh,
            **{f"{cause}_mwh": lost_mwh for cause, lost_mwh in self.losses_mwh.items()},
            "time_availability_pct": self.availability_pct.time,
            "energy_availability_pct": self.availability_pct.energy,
            "wake_loss_pct": self.wake_loss_pct,
            "electrical_loss_pct": self.electrical_loss_pct,
        }
        return {name: figure for name, figure in figures.items() if figure is not None}
