"""The episodes of a period, each in one piece: the survey's, the northing's, and silences."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta

import polars as pl

from windgauge.analyses.check.history import History
from windgauge.analyses.check.result import Action

LEAST_SILENCE = timedelta(days=1)  # a turbine's export may well end some hours before the others'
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
    lost_mwh: float | None = None
    signal: str | None = None
    value: float | None = None  # a clock's lead (minutes), a ceiling (kW) or an offset (degrees)
    records: int = 0  # that the cleaning would set aside or blank
    kept: int = 0  # how many of those an analyst kept
    is_silent: bool = False

    @property
    def length(self) -> timedelta:
        return self.end - self.start


def episodes_of(history: History) -> list[Episode]:
    """All that overlap the period, whole."""
    silences = _silences(history)
    silent_since = {silence.turbine: silence.start for silence in silences}
    episodes = [*silences, *_compass_offsets(history.compasses)]
    for episode in _surveyed(history.episodes):
        since = silent_since.get(episode.turbine)
        is_in_silence = episode.kind == "gap" and since is not None and episode.end > since
        if not is_in_silence:
            episodes.append(episode)
    return [one for one in episodes if one.end > history.start and one.start < history.end]


def _silences(history: History) -> list[Episode]:
    """From the records, since a survey knows nothing of a turbine that fell silent years ago."""
    evidence = "It has sent no power since, up to the end of the site's data."
    return [
        Episode(turbine, "gap", heard_until, history.site_end, "none", evidence, is_silent=True)
        for turbine, heard_until in history.turbines.iter_rows()
        if history.site_end - heard_until >= max(LEAST_SILENCE, 2 * history.step)
    ]


def _surveyed(rows: pl.DataFrame) -> list[Episode]:
    """The rows of clean.episodes, joined where the edge of a survey's block cut one in two."""
    episodes: list[Episode] = []
    position_by_end: dict[tuple[object, ...], int] = {}
    for row in rows.fill_nan(None).iter_rows(named=True):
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
    losses_mwh = [part.lost_mwh for part in (earlier, later) if part.lost_mwh is not None]
    return replace(
        max(earlier, later, key=lambda part: part.length),
        start=earlier.start,
        end=later.end,
        lost_mwh=sum(losses_mwh) if losses_mwh else None,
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
