"""Each turbine's clock against the farm's, from the timing of gusts.

A gust reaches neighbouring turbines within the same record. So the changes of a turbine's power and
wind from one record to the next correlate with its neighbours' at no lag, and at no other. Where
they correlate at another lag instead, its clock is off by that much.
"""

import numpy as np

from windgauge.cleaning.episodes import Episode, favoured_stretches
from windgauge.cleaning.signals import Clock, FarmSignals, TurbineSignals
from windgauge.data.arrays import Floats

LARGEST_OFFSET_H = 14  # no time zone is further from UTC
TYPICAL_LOAD_STEP = 0.05
TYPICAL_WIND_STEP_MS = 0.6
EVIDENCE_THRESHOLD = 12.0  # summed over days, in standard errors of a day's correlation
DAILY_DOUBT = (
    1.5  # a day speaks for a lag only where that beats no lag by this many standard errors
)
MOST_PER_DAY = 4.0  # so that it takes more than three days
LEAST_CORRELATION = 0.25
SURE_RATIO = 2.5  # beyond doubt: the lag's correlation is this many times that at no lag
MOST_OFFSETS = 4  # different ones for one turbine


def find_offsets(farm: FarmSignals, neighbours: list[list[int]], *, correct: bool) -> list[Episode]:
    """Episodes in each turbine's own stamps. Those beyond doubt are to be `shifted`."""
    gusts = [_gusts(turbine) for turbine in farm.turbines]
    episodes = []
    for turbine, its_gusts, others in zip(farm.turbines, gusts, neighbours, strict=True):
        if others:
            references = [gusts[other] for other in others]
            for stretch, lag in _lagged_stretches(
                its_gusts, np.mean(references, axis=0), farm.clock
            ):
                episode = _judged(turbine, its_gusts, references, stretch, lag, farm.clock, correct)
                episodes += [episode] if episode else []
    return episodes


def shift(turbine: TurbineSignals, episodes: list[Episode], clock: Clock) -> None:
    """Move the turbine's records to the farm's time."""
    for series in turbine.series() if episodes else ():
        stated = series.copy()
        for episode in episodes:
            series[episode.steps(clock)] = False if series.dtype == bool else np.nan
        for episode in episodes:
            steps = episode.steps(clock)
            source = np.arange(steps.start, steps.stop)
            target = source - round((episode.value or 0) / 60 / clock.step_hours)
            is_inside = (target >= 0) & (target < clock.steps)
            series[target[is_inside]] = stated[source[is_inside]]


def _gusts(turbine: TurbineSignals) -> Floats:
    """Changes from record to record, squashed so that a stop counts no more than a gust."""
    by_power = np.tanh(np.diff(turbine.load, prepend=np.nan) / TYPICAL_LOAD_STEP)
    by_wind = np.tanh(np.diff(turbine.wind_speed_ms, prepend=np.nan) / TYPICAL_WIND_STEP_MS)
    return np.asarray(np.nan_to_num(by_power) + np.nan_to_num(by_wind), dtype=np.float32)


def _delayed(series: Floats, lag: int) -> Floats:
    """What a logger whose clock is `lag` steps ahead would have stamped."""
    delayed = np.roll(series, lag)
    delayed[slice(0, lag) if lag >= 0 else slice(lag, None)] = 0
    return delayed


def _lagged_stretches(gusts: Floats, reference: Floats, clock: Clock) -> list[tuple[slice, int]]:
    """The stretches that fit another lag better than none, the best supported first."""
    day_starts = np.flatnonzero(np.diff(clock.days(), prepend=-1))
    day_edges = np.append(day_starts, clock.steps)

    def daily_sums(values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, day_starts))

    def daily_fit(lag: int) -> Floats:
        """Each day's sum of products, in standard errors under no relation."""
        products = gusts * _delayed(reference, lag)
        return np.asarray(daily_sums(products) / np.sqrt(daily_sums(products**2) + 1))

    unlagged = daily_fit(0)
    reach = clock.steps_in(LARGEST_OFFSET_H)
    if clock.steps <= 2 * reach:
        return []
    evidence = {
        lag: (daily_fit(lag) - unlagged.clip(0) - DAILY_DOUBT).clip(-MOST_PER_DAY, MOST_PER_DAY)
        * (daily_sums(np.abs(gusts)) > 0)
        for lag in _promising_lags(gusts, reference, reach, np.repeat(unlagged, np.diff(day_edges)))
    }
    candidates = [
        (float(by_day[days].sum()), days, lag)
        for lag, by_day in evidence.items()
        for days in favoured_stretches(by_day, EVIDENCE_THRESHOLD)
    ]
    taken = np.zeros(clock.steps, dtype=bool)
    stretches = []
    for _, days, lag in sorted(candidates, key=lambda candidate: -candidate[0]):
        rough = slice(day_edges[days.start], day_edges[days.stop])
        if taken[rough].mean() < 0.5:
            stretch = _sharpened(gusts, reference, lag, rough, clock, taken)
            taken[stretch] = True
            stretches.append((stretch, lag))
    return stretches


def _promising_lags(
    gusts: Floats, reference: Floats, reach: int, unlagged_fit: Floats
) -> list[int]:
    """The lags that fit best over the days on which no lag fits poorly."""
    doubtful = np.where(unlagged_fit < np.maximum(2, 0.5 * np.median(unlagged_fit)), gusts, 0)
    lags = np.arange(-reach, reach + 1)
    middle = doubtful[reach:-reach]
    fits = np.array([middle @ reference[reach - lag :][: len(middle)] for lag in lags])
    fits[reach] = -np.inf
    return [int(lag) for lag in lags[np.argsort(-fits)[:MOST_OFFSETS]]]


def _sharpened(
    gusts: Floats, reference: Floats, lag: int, rough: slice, clock: Clock, taken: np.ndarray
) -> slice:
    """Move each edge to the record at which the better fit changes sides."""
    advantage = gusts * (_delayed(reference, lag) - reference)
    total = np.concatenate([[0], np.cumsum(np.where(taken, -1e3, advantage))])
    margin = clock.steps_in(10 * 24)  # calm days say nothing, so the true edge may be days away
    middle = (rough.start + rough.stop) // 2
    earliest = max(rough.start - margin, 0)
    latest = min(rough.stop + margin, clock.steps)
    first = earliest + int(np.argmin(total[earliest : middle + 1]))
    stop = latest - int(np.argmax(total[middle : latest + 1][::-1]))
    # With no sign of a change near the end of the data, the offset lasts to that end.
    noise = 3 * float(np.sqrt(np.mean(advantage[rough] ** 2)))
    if earliest == 0 and total[0] - total[first] < noise:
        first = 0
    if latest == clock.steps and total[stop] - total[latest] < noise:
        stop = latest
    return slice(first, stop)


def _correlation(gusts: Floats, reference: Floats, stretch: slice, lag: int) -> float:
    ours = gusts[stretch].astype(float)
    theirs = _delayed(reference, lag)[stretch].astype(float)
    is_shared = (ours != 0) & (theirs != 0)
    size = np.linalg.norm(ours[is_shared]) * np.linalg.norm(theirs[is_shared])
    return float(ours @ theirs / size) if size else 0.0


def _judged(
    turbine: TurbineSignals,
    gusts: Floats,
    references: list[Floats],
    stretch: slice,
    lag: int,
    clock: Clock,
    correct: bool,
) -> Episode | None:
    reference = np.mean(references, axis=0)
    lagged = _correlation(gusts, reference, stretch, lag)
    unlagged = _correlation(gusts, reference, stretch, 0)
    if lagged < LEAST_CORRELATION or lagged < 1.5 * unlagged:
        return None
    agreeing = sum(
        _correlation(gusts, other, stretch, lag)
        > SURE_RATIO * max(_correlation(gusts, other, stretch, 0), 0.04)
        for other in references
    )
    # Of two turbines that disagree, nobody can say whose clock is right.
    is_sure = agreeing >= 2 and agreeing > len(references) / 2 and lagged > SURE_RATIO * unlagged
    if not is_sure and agreeing <= len(references) / 2:
        return None
    lead_minutes = lag * clock.step_hours * 60
    return Episode(
        turbine.name,
        "clock",
        clock.moment(stretch.start),
        clock.moment(stretch.stop),
        "shifted" if is_sure and correct else "none",
        f"Its clock runs {abs(lead_minutes):g} minutes {'ahead of' if lag > 0 else 'behind'} its "
        f"neighbours': its gusts correlate with theirs at {lagged:.2f} with that shift, and at "
        f"{unlagged:.2f} without.",
        value=lead_minutes,
    )
