"""The one potential of each record: from the best source that it has, with its error."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from windgauge.data.arrays import Floats, Ints, Mask
from windgauge.ledger.evidence import FarmEvidence
from windgauge.ledger.potential import Potential
from windgauge.ledger.terms import Source, Status
from windgauge.physics.power_curve import load_sensitivity

HELD = (Status.CAPPED, Status.DERATED, Status.ICED)
# An anemometer reads a few percent more or less behind a stopped rotor than behind a running one,
# and running time cannot show by how much. In real stops that scattered by 3 % of the wind between
# one farm's turbines, and as much between three farms. These are shares of the power at part load,
# at 90 %; the second is by Student's t, for so few farms.
OWN_STANDSTILL_ERROR = 0.13
SHARED_STANDSTILL_ERROR = 0.19
SHARED_ANEMOMETER_ERROR = 0.4  # of its variance while running, which the state of the air causes


@dataclass(frozen=True)
class Choice:
    """One life's. The arrays have shape (times,); the power is NaN where no source has any."""

    power_kw: Floats
    source: Ints
    potentials: Mapping[Source, Potential]
    shifted_kw: Floats  # the sensitivity, where it goes by an anemometer at a standstill
    step_hours: float

    @classmethod
    def of(
        cls,
        facts: FarmEvidence,
        column: int,
        neighbours: list[int],
        potentials: Mapping[Source, Potential],
    ) -> Self:
        """Running neighbours come first, then a sound anemometer, and then the weather.

        The farm's load and the usual power stand in only for a turbine that made nothing. One that
        ran under a ceiling did so in more than the usual wind, and the others may have too.
        """
        farm = facts.farm
        everywhere = np.ones(len(farm.time), dtype=bool)
        power_kw = np.full(len(farm.time), np.nan)
        source = np.full(len(farm.time), Source.UNKNOWN, dtype=np.int8)
        for name, is_allowed in (
            (Source.NEIGHBOURS, ~_may_all_be_held(facts, column, neighbours)),
            (Source.OWN_WIND, everywhere),
            (Source.WEATHER, everywhere),
            (Source.NEIGHBOURS, everywhere),
            (Source.FARM_LOAD, ~farm.is_running[:, column]),
            (Source.USUAL_POWER, ~farm.is_running[:, column]),
        ):
            if name in potentials:
                is_taken = is_allowed & np.isnan(power_kw) & np.isfinite(potentials[name].power_kw)
                power_kw[is_taken] = potentials[name].power_kw[is_taken]
                source[is_taken] = name
        is_by_wind = source == Source.OWN_WIND
        source[is_by_wind & np.isnan(facts.wind_speed_ms[:, column])] = Source.FARM_WIND
        rated_kw = farm.rated_kw[column]
        sensitivity_kw = rated_kw * load_sensitivity(np.nan_to_num(power_kw) / rated_kw)
        is_shifted = is_by_wind & ~farm.is_running[:, column]
        return cls(power_kw, source, potentials, sensitivity_kw * is_shifted, farm.step_hours)

    def errors_kw(self, group: Ints, count: int) -> tuple[Floats, Floats]:
        """The error of each group's summed power, at 90 %, in two parts of shape (count,).

        The first is the turbine's own. The second it shares with others that were out at the same
        time, since they rest on the same far neighbours, or the same weather. `group` is −1 for
        the records that are in none.
        """
        own_kw, shared_kw = np.zeros((2, count))
        for name, potential in self.potentials.items():
            sources = (name, Source.FARM_WIND) if name == Source.OWN_WIND else (name,)
            rows = np.flatnonzero((group >= 0) & np.isin(self.source, sources))

            def summed(values: Floats, rows: Ints = rows) -> Floats:
                return np.asarray(np.bincount(group[rows], values[rows], count), dtype=float)

            records = np.bincount(group[rows], minlength=count)
            percentile = potential.bars.at(records.clip(1) * self.step_hours)
            total_kw = percentile * summed(potential.sigma_kw)
            local_kw = np.zeros(count)
            if name == Source.NEIGHBOURS:
                local_kw = percentile * summed(potential.own_sigma_kw)
            elif name == Source.OWN_WIND:
                own_shift_kw = OWN_STANDSTILL_ERROR * summed(self.shifted_kw)
                shared_shift_kw = SHARED_STANDSTILL_ERROR * summed(self.shifted_kw)
                local_kw = np.hypot(total_kw * np.sqrt(1 - SHARED_ANEMOMETER_ERROR), own_shift_kw)
                total_kw = np.hypot(total_kw, np.hypot(own_shift_kw, shared_shift_kw))
            own_kw = np.hypot(own_kw, local_kw)
            shared_kw = np.hypot(shared_kw, np.sqrt((total_kw**2 - local_kw**2).clip(0)))
        return own_kw, shared_kw


def _may_all_be_held(facts: FarmEvidence, column: int, neighbours: list[int]) -> Mask:
    """Under a farm's cap or in its frost, a neighbour that seems free may well be held back too."""
    held = np.isin(facts.farm.status[:, neighbours], HELD).sum(axis=1)
    free = np.isfinite(facts.witness_kw[:, neighbours]).sum(axis=1)
    return np.asarray(((held > 0) & (held >= free)) | (facts.status(column) == Status.CAPPED))
