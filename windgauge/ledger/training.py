"""Which of a window's records a model learns from."""

import numpy as np

from windgauge.data.arrays import Mask
from windgauge.ledger.records import FarmRecords

TRAINING_MONTHS = 12
MIN_MONTH_H = 48  # of usable records, for a month to count among those
MIN_SETTLED_H = 30 * 24  # with less, the unfinished month has to count


def settled(farm: FarmRecords, is_usable: Mask) -> Mask:
    """The usable rows before the site's last month, so that one more night moves no model."""
    rows = is_usable.copy()
    rows[farm.settled_rows :] = False
    return rows if rows.sum() * farm.step_hours >= MIN_SETTLED_H else is_usable


def training_rows(farm: FarmRecords, is_usable: Mask) -> Mask:
    """The window's first twelve usable months, which as a rule are the year before the booked one.

    A model is thus fixed before its year begins, and a month's figure does not move as later
    months arrive. Only in a turbine's first year does it learn from the time that it books.
    """
    rows = settled(farm, is_usable)
    filled = np.flatnonzero(np.bincount(farm.month[rows]) * farm.step_hours >= MIN_MONTH_H)
    if len(filled) < TRAINING_MONTHS:
        return rows
    return np.asarray(rows & (farm.month <= filled[TRAINING_MONTHS - 1]))
