"""What each turbine should have made: by its own reference curve, and by its neighbours."""

from dataclasses import dataclass

import numpy as np

from windgauge.analyses.curves.models import BinnedCurve
from windgauge.data.arrays import Floats, Mask, row_medians
from windgauge.data.farm import Operation
from windgauge.modelling.daily_ridge import DailyRidge, scatter_kw
from windgauge.modelling.imputer import Imputer
from windgauge.modelling.metrics import pairwise_r2
from windgauge.physics import air
from windgauge.physics.angles import circular_mean_deg

NEIGHBOURS, SECTORS, MIN_ROWS = 8, 24, 200


@dataclass(frozen=True)
class Reference:
    """The farm, and the rows that its expectations are learned from."""

    farm: Operation
    rows: Mask
    direction_deg: Floats
    temperature_c: Floats
    likeness: Floats
    seed: int

    @classmethod
    def of(cls, farm: Operation, rows: Mask, seed: int) -> "Reference":
        unknown = np.full(len(farm.time), np.nan)
        direction = unknown if farm.direction_deg is None else circular_mean_deg(farm.direction_deg)
        # The farm's median, since single thermometers break.
        temperature = unknown if farm.temperature_c is None else row_medians(farm.temperature_c)
        likeness = pairwise_r2(farm.power_kw[rows], intercept=True)
        np.fill_diagonal(likeness, 0)
        running = np.isfinite(farm.power_kw[rows]).mean(axis=0)
        likeness *= running > 0.25 * running[:, None]
        return cls(farm, rows, direction, temperature, likeness, seed)

    def neighbours(self, turbine: int) -> list[int]:
        likeness = self.likeness[turbine]
        return [int(j) for j in np.argsort(-likeness)[:NEIGHBOURS] if likeness[j] > 0.5]

    def by_curve(self, turbine: int) -> Floats:
        """From its own anemometer, with the air's density and a factor for each direction."""
        farm, expected = self.farm, np.full(len(self.farm.time), np.nan)
        if farm.wind_speed_ms is None:
            return expected
        speed, power = farm.wind_speed_ms[:, turbine].astype(float), farm.power_kw[:, turbine]
        if np.isfinite(self.temperature_c[self.rows]).mean() > 0.5:
            known = np.isfinite(self.temperature_c)
            temperature = np.interp(
                np.arange(len(known)), np.flatnonzero(known), self.temperature_c[known]
            )
            speed = air.normalised_ms(speed, air.density_kg_m3(temperature, 1013.25))
        has_wind = np.isfinite(speed)
        learn = self.rows & has_wind & np.isfinite(power)
        if learn.sum() < MIN_ROWS:
            return expected
        kept = learn
        for _ in range(2):
            curve = BinnedCurve(0.25).fit(speed[kept, None], power[kept])
            expected[has_wind] = curve.predict(speed[has_wind, None])
            kept = _usual(power, expected, learn)
        # Winds well past those of the reference say nothing, unless it had reached full power.
        if curve.power_[-1] > 1.05 * curve.power_[-min(5, len(curve.power_))]:
            expected[speed > curve.speed_[-1] + 0.25] = np.nan
        sector = np.nan_to_num(self.direction_deg * SECTORS // 360, nan=SECTORS).astype(int)
        shape = scatter_kw(expected, curve.power_.max()) * (expected > 0)
        pull, weight = (
            np.bincount(sector[kept], v[kept], SECTORS + 1) for v in (power - expected, shape)
        )
        return np.asarray(expected + shape * (pull / (weight + 0.01 * weight.sum() + 1e-9))[sector])

    def by_neighbours(self, turbine: int) -> Floats:
        """From their power alone, so that no anemometer has a say."""
        farm, expected = self.farm, np.full(len(self.farm.time), np.nan)
        others, power = farm.power_kw[:, self.neighbours(turbine)], farm.power_kw[:, turbine]
        known = np.isfinite(others).sum(axis=1) >= max(1, others.shape[1] // 3)
        learn = self.rows & known & np.isfinite(power)
        if learn.sum() < MIN_ROWS:
            return expected
        days = (farm.time - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        radians = np.radians(self.direction_deg)
        context = np.nan_to_num([days, np.sin(radians), np.cos(radians)]).T
        features = np.column_stack([context, Imputer().fit(others[learn]).transform(others)])
        rough = DailyRidge(waves=0, context=True).fit(features[learn], power[learn])
        expected[learn] = rough.predict(features[learn])
        kept = _usual(power, expected, learn)
        model = DailyRidge(day_weight=4, context=True, random_state=self.seed)
        expected[known] = model.fit(features[kept], power[kept]).predict(features[known])
        return expected


def _usual(power: Floats, expected: Floats, rows: Mask) -> Mask:
    """Without the reference's own bad hours, which would otherwise become the norm."""
    miss = np.abs(power - expected) / scatter_kw(expected, max(float(np.nanmax(power[rows])), 1e-9))
    return np.asarray(rows & (miss <= 4 * 1.4826 * np.median(miss[rows])))
