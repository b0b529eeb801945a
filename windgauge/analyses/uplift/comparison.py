"""What either kind of campaign, before/after or toggled, hands to `measure`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from windgauge.analyses.uplift.changes import LevelChange
from windgauge.analyses.uplift.contrast import Contrast
from windgauge.analyses.uplift.levels import Levels
from windgauge.analyses.uplift.placebos import PlaceboRun
from windgauge.data.arrays import Floats

OUTLOOK_MONTHS = (1, 2, 3, 6, 9, 12, 18, 24)
MONTH_DAYS = 30.44


@dataclass(frozen=True)
class Uncertain:
    """An uplift with the two parts of its interval, each as a half-width in points."""

    uplift_pct: float
    sampling_pct: float
    drift_pct: float

    @property
    def half_width_pct(self) -> float:
        """The parts add as squares."""
        return float(np.hypot(self.sampling_pct, self.drift_pct))


@dataclass(frozen=True)
class Trace:
    """A turbine's levels and the line through them, in percent of its level at the upgrade."""

    levels: Levels
    level_pct: Floats
    smoothed_pct: Floats


@dataclass(frozen=True)
class Comparison:
    """The upgraded turbines' estimates, and the evidence behind their intervals."""

    group: Uncertain
    turbines: Mapping[str, Uncertain]
    contrasts: Sequence[Contrast]  # of the upgraded turbines
    untouched: Mapping[str, Contrast]  # of controls and waked neighbours, measured in the same way
    placebo_run: PlaceboRun
    sensitivities: Mapping[str, float]  # see `estimate.PointEstimate`
    outlook_pct: Mapping[int, float]  # the group's half-width after so many more months
    warnings: list[str]
    changes: Sequence[LevelChange] = ()
    likelier_starts: Sequence[LevelChange] = ()
    traces: Mapping[str, Trace] = field(default_factory=dict)
