"""The episodes of a period, each in one piece: the survey's and the northing's."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta

import polars as pl

from windgauge.analyses.check.history import History
from windgauge.analyses.check.result import Action

LARGE_OFFSET_DEG = 10  # terrain and wakes turn the wind by less than this
SAME_OFFSET_DEG = 3  # a wind direction that is derived from the nacelle's follows it this closely
MOST_COMPASS_STEPS = 6  # a compass with more is one finding, and not one for each
COMPASS_NAMES = {"nacelle": "nacelle position", "wind_direction": "wind direction"}


@dataclass(frozen=True)
class Episode:
    """`end` is the first moment after it."""

    turbine: str
    kind: str
    start: datetime
    end: datetime
    action: Action
    evidence: str
    signal: str | None = None
    value: float | None = None  # a clock's lead (minutes), a ceiling (kW) or an offset (degrees)
    records: int = 0  # that the cleaning would set aside or blank
    kept: int = 0  # how many of those an analyst kept
    is_silent: bool = False
    # The rest are the ledger's.
    event_id: str | None = None
    hours: float | None = None  # that it booked, which leaves out the breaks in a spell
    lost_mwh: float | None = None
    error_mwh: float | None = None
    weak_source: str | None = None

    @property
    def length(self) -> timedelta:
        return self.end - self.start


def episodes_of(history: History) -> list[Episode]:
    """All that overlap the period, whole."""
    episodes = [*_compass_offsets(history.compasses), *_surveyed(history.episodes)]
    return [one for one in episodes if one.end > history.start and one.start < history.end]


def _surveyed(rows: pl.DataFrame) -> list[Episode]:
    """The rows of clean.episodes, joined where the edge of a survey's block cut one in two."""
    episodes: list[Episode] = []
    position_by_end: dict[tuple[object, ...], int] = {}
    for row in rows.drop("lost_mwh").fill_nan(None).iter_rows(named=True):
        episode = Episode(
            start=row["start_time"],
            end=row["end_time"],
            **{name: row[name] for name in Episode.__annotations__ if name in row},
        )
        # Two blocks may measure one ceiling a little differently, but not one correction.
        correction = None if episode.action == "set_aside" else episode.value
        identity = (episode.turbine, episode.kind, episode.action, episode.signal, correction)
        position = position_by_end.get((*identity, episode.start))
        may_be_cut = episode.start.day == 1 and episode.start.time() == time.min
        if position is not None and may_be_cut:
            episodes[position] = _joined(episodes[position], episode)
        else:
            position = len(episodes)
            episodes.append(episode)
        position_by_end[(*identity, episode.end)] = position
    return episodes


def _joined(earlier: Episode, later: Episode) -> Episode:
    """With the evidence of the longer part."""
    return replace(
        max(earlier, later, key=lambda part: part.length),
        start=earlier.start,
        end=later.end,
        records=earlier.records + later.records,
        kept=earlier.kept + later.kept,
    )


def _compass_offsets(spans: pl.DataFrame) -> list[Episode]:
    """Each span that began with a step, or whose offset is large. Twin compasses share one."""
    is_step = pl.col("previous_deg").is_not_null()
    notable = spans.filter(is_step | (pl.col("offset_deg").abs() >= LARGE_OFFSET_DEG))
    steps = pl.col("start_time").n_unique().over("turbine")
    episodes = _unsteady_compasses(notable.filter(steps > MOST_COMPASS_STEPS))
    notable = notable.filter(steps <= MOST_COMPASS_STEPS)
    for together in notable.partition_by("turbine", "start_time", "end_time"):
        rows = together.rows(named=True)
        names = [COMPASS_NAMES[row["signal"]] for row in rows]
        apart_deg = _signed_deg(rows[0]["offset_deg"] - rows[-1]["offset_deg"])
        if abs(apart_deg) <= SAME_OFFSET_DEG:
            rows = rows[:1]
            names = [" and ".join(names)]
        for row, name in zip(rows, names, strict=True):
            offset_deg = row["offset_deg"]
            evidence = f"Its {name} lay {offset_deg:+.0f}° from the farm's"
            if row["previous_deg"] is None:
                evidence += " from the first."
            else:
                step_deg = _signed_deg(offset_deg - row["previous_deg"])
                evidence += f", after a step of {step_deg:+.0f}°."
            episodes.append(
                Episode(
                    row["turbine"],
                    "compass",
                    row["start_time"],
                    row["end_time"],
                    "northed",
                    evidence,
                    signal=f"{row['signal']}_deg",
                    value=offset_deg,
                )
            )
    return episodes


def _unsteady_compasses(spans: pl.DataFrame) -> list[Episode]:
    episodes = []
    for (turbine,), its_spans in spans.group_by("turbine", maintain_order=True):
        steps, start, end, largest_deg = its_spans.select(
            pl.n_unique("start_time").alias("steps"),
            pl.min("start_time"),
            pl.max("end_time"),
            pl.col("offset_deg").get(pl.col("offset_deg").abs().arg_max()),
        ).row(0)
        evidence = (
            f"Its compass is unsteady: its offset from the farm's changed {steps} times, and "
            f"reached {largest_deg:+.0f}°."
        )
        episodes.append(
            Episode(str(turbine), "compass", start, end, "northed", evidence, value=largest_deg)
        )
    return episodes


def _signed_deg(angle_deg: float) -> float:
    return (angle_deg + 180) % 360 - 180
