"""Folds that are blocks of time, with a gap: neighbouring records are nearly copies."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from windgauge.data.arrays import Ints, Times
from windgauge.data.errors import InputError

GAP = np.timedelta64(12, "h")
MIN_BLOCK_ROWS = 10


@dataclass(frozen=True)
class Fold:
    """Row numbers to train on and to test on."""

    train: Ints
    test: Ints


def time_folds(time: Times, count: int, *, forward: bool = False) -> list[Fold]:
    """Blocked K-fold over sorted times, or with `forward`, training only on each block's past.

    The gap is 12 hours, or a tenth of the test block where that is shorter.
    """
    blocks = count + forward
    if len(time) < blocks * MIN_BLOCK_ROWS:
        raise _too_few(time, count)
    edges = np.searchsorted(time, time[np.arange(blocks) * len(time) // blocks]).tolist()
    folds = []
    for first, stop in list(pairwise([*edges, len(time)]))[forward:]:
        gap = min(GAP, (time[stop - 1] - time[first]) // 10)
        allowed = time < time[first] - gap
        if not forward:
            allowed |= time > time[stop - 1] + gap
        if first == stop or allowed.sum() < MIN_BLOCK_ROWS // 2:
            raise _too_few(time, count)
        folds.append(Fold(np.flatnonzero(allowed), np.arange(first, stop)))
    return folds


def with_final(folds: list[Fold], rows: int) -> list[Fold]:
    """The stages of a nested search: the outer folds, then all rows with none held out."""
    return [*folds, Fold(np.arange(rows), np.arange(0))]


def _too_few(time: Times, count: int) -> InputError:
    return InputError(
        f"There is too little data for {count} time-blocked folds: {len(time)} usable "
        "timestamps. Load more data or widen the period."
    )
