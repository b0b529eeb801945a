"""Folds that are blocks of time, with a gap: neighbouring records are nearly copies."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from windgauge.data.arrays import Ints, Times
from windgauge.data.errors import InputError

GAP = np.timedelta64(12, "h")  # between a test block and the nearest training row
MIN_GAPS_PER_BLOCK = 10  # a short block gets a shorter gap, or nothing would be left to train on
MIN_BLOCK_ROWS = 10
MIN_TRAINING_ROWS = MIN_BLOCK_ROWS // 2


@dataclass(frozen=True)
class Fold:
    """Row numbers to train on and to test on."""

    train: Ints
    test: Ints


def time_folds(time: Times, count: int, *, forward: bool = False) -> list[Fold]:
    """Blocked K-fold over sorted times, or with `forward`, training only on each block's past.

    Returns `count` folds, whose test blocks have about equally many rows. The gap is 12 hours, or
    a tenth of the test block where that is shorter. Raises `InputError` on too few rows.
    """
    block_count = count + 1 if forward else count
    if len(time) < block_count * MIN_BLOCK_ROWS:
        raise _too_little_data(time, count)
    # Cutting at times, not at rows, keeps the rows of one timestamp in the same block.
    start_times = time[np.arange(block_count) * len(time) // block_count]
    start_rows = np.searchsorted(time, start_times).tolist()
    test_blocks = list(pairwise([*start_rows, len(time)]))
    if forward:
        test_blocks = test_blocks[1:]  # the first block has no past to train on

    folds = []
    for start, stop in test_blocks:
        first_time = time[start]
        last_time = time[stop - 1]
        gap = min(GAP, (last_time - first_time) // MIN_GAPS_PER_BLOCK)
        is_training = time < first_time - gap
        if not forward:
            is_training |= time > last_time + gap
        if start == stop or is_training.sum() < MIN_TRAINING_ROWS:
            raise _too_little_data(time, count)
        folds.append(Fold(train=np.flatnonzero(is_training), test=np.arange(start, stop)))
    return folds


def with_final(folds: list[Fold], rows: int) -> list[Fold]:
    """The stages of a nested search: the outer folds, then all rows with none held out."""
    return [*folds, Fold(train=np.arange(rows), test=np.arange(0))]


def _too_little_data(time: Times, count: int) -> InputError:
    return InputError(
        f"There is too little data for {count} time-blocked folds: {len(time)} usable "
        "timestamps. Load more data or widen the period."
    )
