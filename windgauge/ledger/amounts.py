"""What each record with a cause lost, and each spell's error."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windgauge.data.arrays import Floats, Ints, Mask
from windgauge.ledger.causes import Causes
from windgauge.ledger.choice import Choice
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.spells import NO_SPELL
from windgauge.ledger.terms import (
    CURTAILED_KINDS,
    Kind,
    Source,
)
from windgauge.ledger.weakness import Weakness

WELL_BELOW = 0.7  # of a ceiling


@dataclass(frozen=True)
class Amounts:
    """One life's. A record that runs normally makes its potential; only others need a model's."""

    potential_kw: Floats  # shape (times,)
    source: Ints
    own_error_kw: Floats  # shape (spells,); see `Choice.errors_kw`
    shared_error_kw: Floats

    @classmethod
    def of(
        cls,
        farm: FarmRecords,
        produced_kw: Floats,
        causes: Causes,
        spell: Ints,
        choice: Choice,
        weakness: Weakness,
    ) -> Self:
        in_spell = spell != NO_SPELL
        is_short = in_spell & (causes.kind == Kind.SHORTFALL)
        is_modelled = in_spell & np.isfinite(choice.power_kw) & ~is_short
        is_modelled &= ~_is_under_the_ceiling(causes, spell, choice, produced_kw)

        potential_kw = np.where(is_modelled, choice.power_kw, produced_kw)
        potential_kw[is_short] = produced_kw[is_short] / (1 - weakness.loss[is_short])
        is_gain = _is_in_spell_without_loss(farm, spell, potential_kw - produced_kw)
        potential_kw[is_gain] = produced_kw[is_gain]

        source = np.where(is_modelled, choice.source, Source.OWN_POWER)
        source[in_spell & np.isnan(choice.power_kw)] = Source.UNKNOWN
        source[is_short] = weakness.source

        count = spell.max() + 1
        own_kw, shared_kw = choice.errors_kw(np.where(is_modelled, spell, NO_SPELL), count)
        own_kw += np.bincount(spell[is_short], (weakness.error * potential_kw)[is_short], count)
        return cls(potential_kw, source, own_kw, shared_kw)


def _is_under_the_ceiling(causes: Causes, spell: Ints, choice: Choice, produced_kw: Floats) -> Mask:
    """The curtailed records whose potential is well below the most that their spell made.

    They lost nothing, if together they fall short by no more than their error. Their gaps would
    only add the model's error to the loss.
    """
    rows = np.flatnonzero(np.isin(causes.kind, CURTAILED_KINDS) & (spell != NO_SPELL))
    count = spell.max() + 1
    ceiling_kw = np.zeros(count)
    np.maximum.at(ceiling_kw, spell[rows], produced_kw[rows])
    rows = rows[choice.power_kw[rows] < WELL_BELOW * ceiling_kw[spell[rows]]]
    group = np.full(len(spell), NO_SPELL)
    group[rows] = spell[rows]
    lost_kw = np.bincount(spell[rows], (choice.power_kw - produced_kw)[rows], count)
    is_free = np.zeros(len(spell), dtype=bool)
    is_free[rows] = (lost_kw <= np.hypot(*choice.errors_kw(group, count)))[spell[rows]]
    return is_free


def _is_in_spell_without_loss(farm: FarmRecords, spell: Ints, lost_kw: Floats) -> Mask:
    """A record's gap keeps its sign, or the model's scatter would count as loss. A spell's may not.

    Each month's part of a spell is taken alone, so that no month shows a negative loss.
    """
    _, part = np.unique(spell * (farm.month[-1] + 1) + farm.month, return_inverse=True)
    return np.asarray((np.bincount(part, lost_kw) < 0)[part])
