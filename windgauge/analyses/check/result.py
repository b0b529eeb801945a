"""What `check` found."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from windgauge.cleaning.exclusions import moment_text, printable
from windgauge.data.answer import Answer, amount
from windgauge.data.words import counted, opening_with_turbines, turbine_words

Action = Literal["set_aside", "blanked", "converted", "shifted", "northed", "kept", "none"]

KIND_NAMES = {
    "stop": "stop",
    "derate": "derate",
    "cap": "farm-wide cap",
    "mode": "scheduled mode",
    "icing": "icing",
    "shortfall": "unexplained shortfall",
    "gap": "gap",
    "sensor": "sensor fault",
    "clock": "clock offset",
    "compass": "compass offset",
}
MOST_NAMED = 4  # turbines in a sentence
LONGEST_IN_HOURS = 48  # anything longer reads better in days


def duration_text(start: datetime, end: datetime) -> str:
    """Such as "7.5 hours" or "12 days"."""
    hours = (end - start).total_seconds() / 3600
    if hours > LONGEST_IN_HOURS:
        return f"{round(hours / 24, 1):,g} days"
    return "1 hour" if hours == 1 else f"{round(hours, 1):g} hours"


class Finding(BaseModel, frozen=True):
    """One thing that happened to one turbine. `end` is the first moment after it, in UTC."""

    turbine: str
    kind: str  # a key of KIND_NAMES
    start: datetime
    end: datetime
    message: str  # what, when, the evidence and the cost
    evidence: str
    lost_mwh: float | None = None  # None where no energy is lost, or the data cannot say
    error_mwh: float | None = None  # at 90 %
    is_weak: bool = False  # the loss rests on the weather, or on less
    event_id: str | None = None  # in features.events
    signal: str | None = None  # a faulty sensor's canonical column
    ceiling_kw: float | None = None
    offset_minutes: float | None = None  # positive for a clock that is ahead
    offset_deg: float | None = None  # positive for a compass that reads clockwise of the farm's
    is_silent: bool = False  # a gap that lasts to the end of the site's data
    action: Action
    done: str  # the action, in words
    command: str  # which overrules the action
    setting: str | None = None  # to put in site.toml before that command


class ShortEpisodes(BaseModel, frozen=True):
    """One turbine's episodes of one kind that are too short to be listed one by one."""

    turbine: str
    kind: str
    count: int
    hours: float
    lost_mwh: float | None


class CheckResult(Answer, frozen=True):
    start: datetime
    end: datetime
    turbines: list[str]
    valid_pct: float  # of the records
    lost_mwh: dict[str, float]  # by kind, within the period, short episodes included
    silent: dict[str, datetime]  # each silent turbine, and since when
    findings: list[Finding]  # ranked
    short_episodes: list[ShortEpisodes]

    def sentence(self) -> str:
        """Silent turbines first, then what would mislead an analysis, and then the lost energy."""
        parts = [self._silence(), self._faults(), self._losses()]
        said = " ".join(part for part in parts if part)
        if said:
            return printable(said)
        if self.findings or self.short_episodes:
            return f"No lost energy could be counted. There {self._remainder()}."
        return "No stop, ceiling, icing, gap or faulty sensor was found."

    def advice(self) -> str:
        steps = []
        if self.silent:
            silent = turbine_words(self.silent, most=MOST_NAMED)
            steps.append(f"Find out why no data come from {silent}.")
        if self.findings:
            steps.append("Compare the findings with the service log; each says what was done.")
        steps.append(
            "If you know of other work or faults, leave those periods out with `windgauge exclude` "
            "before you measure an upgrade. `windgauge losses` adds up the same lost energy by "
            "turbine and month."
        )
        return " ".join(steps)

    def facts(self) -> dict[str, str]:
        """The period, and a line for each kind that was found."""
        facts = {
            "Period": f"{moment_text(self.start)} until {moment_text(self.end)} UTC",
            "Records": f"{counted(len(self.turbines), 'turbine')}, {self.valid_pct:.1f} % valid",
        }
        for kind, name in KIND_NAMES.items():
            episodes: Sequence[Finding | ShortEpisodes] = [*self.findings, *self.short_episodes]
            of_kind = [episode for episode in episodes if episode.kind == kind]
            if not of_kind:
                continue
            count = sum(one.count if isinstance(one, ShortEpisodes) else 1 for one in of_kind)
            turbines = counted(len({episode.turbine for episode in of_kind}), "turbine")
            fact = f"{count:,} on {turbines}"
            if self.lost_mwh.get(kind):
                fact += f", {amount(self.lost_mwh[kind])} MWh"
            facts[name.capitalize()] = fact
        return facts

    def metrics(self) -> dict[str, float]:
        return {
            "findings": len(self.findings),
            "lost_mwh": sum(self.lost_mwh.values()),
            "silent_turbines": len(self.silent),
            "valid_pct": self.valid_pct,
        }

    def _silence(self) -> str:
        if not self.silent:
            return ""
        names = opening_with_turbines(self.silent, most=MOST_NAMED)
        verb = "has" if len(self.silent) == 1 else "have"
        return f"{names} {verb} sent no power since {max(self.silent.values()):%Y-%m-%d}."

    def _faults(self) -> str:
        sentences = []
        faults = {"clock": "A clock was off", "sensor": "A sensor was faulty for a day or more"}
        for kind, fault in faults.items():
            names = dict.fromkeys(one.turbine for one in self.findings if one.kind == kind)
            if names:
                sentences.append(f"{fault} on {turbine_words(names, most=MOST_NAMED)}.")
        return " ".join(sentences)

    def _losses(self) -> str:
        total_mwh = sum(self.lost_mwh.values())
        if total_mwh <= 0:
            return ""
        said = f"The episodes that were found cost about {amount(total_mwh)} MWh."
        largest = max(self.findings, key=lambda finding: finding.lost_mwh or 0, default=None)
        if not (largest and largest.lost_mwh):
            return said
        return (
            f"{said} The costliest was the {KIND_NAMES[largest.kind]} of "
            f"{turbine_words([largest.turbine])} for {duration_text(largest.start, largest.end)} "
            f"from {largest.start:%Y-%m-%d}."
        )

    def _remainder(self) -> str:
        count = len(self.findings) or sum(short.count for short in self.short_episodes)
        noun = "finding" if self.findings else "short episode"
        return f"{'is' if count == 1 else 'are'} {counted(count, noun)}"
