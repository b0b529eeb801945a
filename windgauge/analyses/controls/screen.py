"""The linear screen: the best sets of controls, out of all of them where the budget allows."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import comb

import numpy as np

from windgauge.analyses.controls.gram import Gram
from windgauge.runtime.cores import cores

Scored = dict[tuple[int, ...], float]
Progress = Callable[[int, int], None]  # work done, work in all
SWAP_STARTS = 150


@dataclass(frozen=True)
class Screened:
    sets: list[tuple[int, ...]]  # best first
    unexplained: list[float]
    sets_searched: int
    exhaustive: bool
    seconds: float


def screen(
    gram: Gram,
    k: int,
    *,
    allowed: Sequence[int],
    include: Sequence[int] = (),
    keep: int,
    budget: int,
    seed: int,
    progress: Progress = lambda *_: None,
) -> Screened:
    started = time.perf_counter()
    free, places = [j for j in allowed if j not in include], k - len(include)
    rest = gram.given(include).among(free)
    exhaustive = places < 2 or comb(len(free), places) <= budget
    if exhaustive:
        scored, searched = _every_set(rest, places, keep, progress)
    else:
        scored, searched = _swap_search(rest, places, keep, seed, progress)
    best = sorted(scored, key=lambda found: (scored[found], found))[:keep]
    return Screened(
        sets=[tuple(sorted([*include, *(free[j] for j in found)])) for found in best],
        unexplained=[scored[found] for found in best],
        sets_searched=searched,
        exhaustive=exhaustive,
        seconds=time.perf_counter() - started,
    )


def _every_set(gram: Gram, k: int, keep: int, progress: Progress) -> tuple[Scored, int]:
    n = len(gram.with_total)
    if k == 0:
        return {(): gram.unexplained}, 1
    if k <= 2:  # few enough for numpy, which spares the compiler's start
        sets = np.arange(n)[:, None] if k == 1 else np.column_stack(np.triu_indices(n, 1))
        scores = gram.scores(sets)
        return {tuple(sets[i].tolist()): float(scores[i]) for i in range(len(sets))}, len(sets)

    from windgauge.analyses.controls.kernel import walk

    def starting_with(first: int) -> tuple[Scored, int]:
        rest = gram.given([first]).among(range(first + 1, n))
        sets, scores = np.zeros((keep, k - 1), np.int64), np.full(keep, np.inf)
        count = walk(rest.turbines, rest.with_total, rest.unexplained, sets, scores)
        found = zip((sets + first + 1).tolist(), scores.tolist(), strict=True)
        return {(first, *others): score for others, score in found if score < np.inf}, count

    scored: Scored = {}
    searched = 0
    with ThreadPoolExecutor(cores()) as pool:
        for found, count in pool.map(starting_with, range(n - k + 1)):
            scored |= found
            searched += count
            progress(searched, comb(n, k))
    return scored, searched


def _swap_search(
    gram: Gram, k: int, keep: int, seed: int, progress: Progress
) -> tuple[Scored, int]:
    """From random starts, replace each control in turn by the best outsider, until none helps."""
    n, rng = len(gram.with_total), np.random.default_rng(seed)
    scored: Scored = {}
    best_addition: dict[tuple[int, ...], int] = {}
    for start in range(SWAP_STARTS):
        current = rng.choice(n, k, replace=False).tolist()
        for _ in range(20):
            before = list(current)
            for place in range(k):
                others = tuple(sorted(current[:place] + current[place + 1 :]))
                if others not in best_addition:
                    scores = gram.given(others).after_adding_each()
                    scores[list(others)] = np.inf
                    order = np.argsort(scores, kind="stable")[: min(keep, n - k + 1)].tolist()
                    scored |= {tuple(sorted((*others, j))): float(scores[j]) for j in order}
                    best_addition[others] = order[0]
                current[place] = best_addition[others]
            if current == before:
                break
        progress(start + 1, SWAP_STARTS)
    return scored, min(len(best_addition) * (n - k + 1), comb(n, k))
