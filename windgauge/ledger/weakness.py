"""A life's underperformance, record by record."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from windgauge.data.arrays import Floats
from windgauge.ledger.causes import Causes
from windgauge.ledger.log import PARTIAL
from windgauge.ledger.potential import Modelled
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.shortfalls import shortfalls_of
from windgauge.ledger.terms import (
    Evidence,
    Kind,
    Source,
)

NEAR_FULL = 0.8


@dataclass(frozen=True)
class Weakness:
    """The arrays have shape (times,), and are zero where it was healthy."""

    loss: Floats  # the share of its potential
    error: Floats  # of that share, at 90 %
    source: Source

    @classmethod
    def of(cls, farm: FarmRecords, power_kw: Floats, modelled: Mapping[Source, Modelled]) -> Self:
        """The weather is too rough to judge by."""
        judges = [one for one in (Source.NEIGHBOURS, Source.OWN_WIND) if one in modelled]
        by_neighbours = modelled.get(Source.NEIGHBOURS)
        shortfalls = shortfalls_of(
            farm.day,
            power_kw,
            [modelled[judge].power_kw for judge in judges],
            list(by_neighbours.by_driver_kw.T) if by_neighbours else [],
            knows_direction=knows_direction(modelled),
        )
        loss, error = np.zeros((2, farm.day[-1] + 1))
        for shortfall in shortfalls:
            loss[shortfall.first_day : shortfall.stop_day] = shortfall.loss
            error[shortfall.first_day : shortfall.stop_day] = shortfall.error
        return cls(loss[farm.day], error[farm.day], judges[0] if judges else Source.UNKNOWN)

    def add_to(self, causes: Causes, farm: FarmRecords, column: int) -> None:
        """A turbine that falls short at full power too looks slightly derated there, and is not."""
        is_near_full = (causes.kind == Kind.DERATE) & (causes.evidence == Evidence.SURVEY)
        is_near_full &= farm.power_kw[:, column] > NEAR_FULL * farm.rated_kw[column]
        is_free = farm.is_running[:, column] & (causes.kind == Kind.NONE)
        is_short = (self.loss > 0) & (is_free | is_near_full)
        causes.set(is_short, Kind.SHORTFALL, PARTIAL, Evidence.COMPARISON)


def knows_direction(modelled: Mapping[Source, Modelled]) -> bool:
    """Whether the comparison with the neighbours allows for their wakes."""
    return Source.NEIGHBOURS in modelled and modelled[Source.NEIGHBOURS].knows_direction
