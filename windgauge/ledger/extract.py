"""The ledger of one period, summed. Every analysis takes its figures of lost energy from this."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import polars as pl

from windgauge.data.answer import amount
from windgauge.data.arrays import Times, fingerprint
from windgauge.data.words import turbine_words

NOTES_OF_A_TOPIC = 5
NOTABLE_SHARE = 0.01  # of the production
NOTABLE_HOURS = 24


@dataclass(frozen=True)
class Extract:
    """`start` and `end` are those of the period, as far as any turbine was in service."""

    start: datetime
    end: datetime
    step: timedelta
    sums: pl.DataFrame  # see `features/ledger_sums.sql`
    spells: pl.DataFrame  # see `features/period_spells.sql`
    whole_events: pl.DataFrame  # their rows of features.events
    turbines: pl.DataFrame  # all of features.turbines
    models: pl.DataFrame  # of features.potentials, each turbine's latest in the period
    notes: pl.DataFrame  # those of features.ledger_notes that concern the period

    @property
    def time(self) -> Times:
        """The period's steps, for the record of the run."""
        steps = pl.datetime_range(self.start, self.end, self.step, closed="left", eager=True)
        return steps.to_numpy()

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.start, self.end, self.sums.hash_rows().to_numpy())

    @cached_property
    def events(self) -> pl.DataFrame:
        """Each with its `period_start`, `period_end` and `period_mwh`; the costliest first."""
        parts = self.spells.group_by("event_id").agg(
            pl.min("period_start"), pl.max("period_end"), pl.sum("period_mwh").round(9)
        )
        events = self.whole_events.join(parts, "event_id")
        return events.sort("period_mwh", "hours", "event_id", descending=[True, True, False])

    def cautions(self, *topics: str) -> list[str]:
        """The ledger's notes on these topics, or else on all."""
        found: list[str] = []
        for (topic,), notes in self.notes.group_by("topic", maintain_order=True):
            if not topics or topic in topics:
                messages = notes["message"].unique(maintain_order=True)
                found += messages.head(NOTES_OF_A_TOPIC).to_list()
                if len(messages) > NOTES_OF_A_TOPIC:
                    found.append(
                        f"The table features.ledger_notes has {len(messages) - NOTES_OF_A_TOPIC} "
                        "more notes like these."
                    )
        return found

    def doubts(self) -> list[str]:
        """Where the potential is not known at all, or is a guess, or the records may be false."""
        found = self.uncounted_warnings()
        source = pl.col("potential_source")
        notable_mwh = NOTABLE_SHARE * float(self.sums["produced_mwh"].sum())
        guessed_mwh = float(self.sums.filter(source == "usual_power")["lost_mwh"].sum())
        if guessed_mwh > notable_mwh:
            found.append(
                f"{amount(guessed_mwh)} MWh of the potential is only the usual power for the time "
                "of year, since nothing shows the wind then. A weather file would."
            )
        rough_mwh = float(self.sums.filter(source == "weather")["lost_mwh"].sum())
        if rough_mwh > notable_mwh:
            found.append(
                f"{amount(rough_mwh)} MWh of the potential rests on the weather file alone, since "
                "no neighbour ran and no anemometer was sound. Those events have wide error bars."
            )
        borrowed = self.sums.filter(source == "farm_load")
        if float(borrowed["lost_mwh"].sum()) > notable_mwh:
            found.append(
                f"{amount(float(borrowed['lost_mwh'].sum()))} MWh of the potential is only the "
                "other turbines' load, since there is too little running time of "
                f"{turbine_words(borrowed['turbine'].unique().sort(), most=4)} to learn from. "
                "Load earlier records."
            )
        return found + self.zeros_warnings()

    def uncounted_warnings(self) -> list[str]:
        uncounted_h = self.sums.filter(potential_source="unknown")["hours"].sum()
        if uncounted_h < NOTABLE_HOURS:
            return []
        return [
            f"For {uncounted_h:,.0f} turbine hours of stops, curtailment or icing, nothing shows "
            "what could have been made, so their loss is not counted. Load wind speeds, a weather "
            "file, or more time in which the turbines ran."
        ]

    def zeros_warnings(self) -> list[str]:
        zeros = self.sums.filter(evidence="all_zeros")
        if zeros["hours"].sum() < NOTABLE_HOURS:
            return []
        return [
            f"For {zeros['hours'].sum():,.0f} turbine hours, every signal of "
            f"{turbine_words(zeros['turbine'].unique().sort(), most=4)} read zero. That was no "
            f"calm, and is booked as {amount(float(zeros['lost_mwh'].sum()))} MWh of downtime. If "
            "only the logger was down, set that time aside with `windgauge exclude`."
        ]
