"""What each turbine should have made: by its own reference curve, and by its neighbours."""

from dataclasses import dataclass

import numpy as np

from windgauge.analyses.monitor.daily import TINY_KW
from windgauge.data.arrays import MAD_TO_STANDARD_DEVIATION, Floats, Mask, row_medians
from windgauge.data.farm import Operation
from windgauge.modelling.binned_curve import BinnedCurve
from windgauge.modelling.daily_ridge import DailyRidge, scatter_kw
from windgauge.modelling.imputer import Imputer
from windgauge.modelling.metrics import pairwise_r2
from windgauge.physics import air
from windgauge.physics.angles import circular_mean_deg

MIN_TRAINING_RECORDS = 200
OUTLIER_SIGMAS = 4
FULL_POWER_QUANTILE = 0.995  # not the highest record, which may be a spike

# The turbine's own curve.
BIN_WIDTH_MS = 0.25  # half the standard's, to follow the knee
CURVE_PASSES = 2  # the second leaves out the first's outliers
MIN_TEMPERATURE_SHARE = 0.5  # of the reference, to normalise for density
PLATEAU_BINS = 5  # a curve has reached full power if over its last bins
PLATEAU_RISE = 1.05  # it rises by no more than this factor
SECTORS = 24
SECTOR_SHRINKAGE = 0.01  # a sector with this share of the records gets half its correction

# Its neighbours.
MAX_NEIGHBOURS = 8
MIN_NEIGHBOUR_R2 = 0.5
MIN_RELATIVE_UPTIME = 0.25  # a neighbour must have run for this share of the turbine's own time
ONE_RUNNING_IN = 3  # neighbours; with fewer, too much would be imputed
DAY_WEIGHT = 4  # of a day's mean error beside its records' errors; see `DailyRidge`


@dataclass(frozen=True)
class Reference:
    """The farm, and the times that its expectations are learned from.

    A `turbine` is a column of the farm's arrays.
    """

    farm: Operation
    is_reference: Mask  # (times,)
    direction_deg: Floats  # (times,), the farm's
    temperature_c: Floats  # (times,), the farm's
    r2: Floats  # (turbines, turbines), of their power; zero where the column cannot serve the row
    seed: int

    @classmethod
    def of(cls, farm: Operation, is_reference: Mask, seed: int) -> "Reference":
        """Work out what all turbines share: the weather, and how alike their power is."""
        direction_deg: Floats = np.full(len(farm.time), np.nan)
        if farm.direction_deg is not None:
            direction_deg = circular_mean_deg(farm.direction_deg)
        temperature_c: Floats = np.full(len(farm.time), np.nan)
        if farm.temperature_c is not None:
            temperature_c = row_medians(farm.temperature_c)  # since single thermometers break

        r2 = pairwise_r2(farm.power_kw[is_reference], intercept=True)
        np.fill_diagonal(r2, 0)
        uptime = np.isfinite(farm.power_kw[is_reference]).mean(axis=0)
        ran_enough = uptime > MIN_RELATIVE_UPTIME * uptime[:, None]
        r2 *= ran_enough
        return cls(farm, is_reference, direction_deg, temperature_c, r2, seed)

    def neighbours(self, turbine: int) -> list[int]:
        """The turbines whose power follows this one's most closely, the closest first."""
        r2 = self.r2[turbine]
        closest = np.argsort(-r2)[:MAX_NEIGHBOURS]
        return [int(other) for other in closest if r2[other] > MIN_NEIGHBOUR_R2]

    def full_power_kw(self, turbine: int) -> float:
        """The most that it makes in normal operation."""
        power_kw = self.farm.power_kw[:, turbine]
        running_kw = power_kw[power_kw > 0]
        return float(np.quantile(running_kw, FULL_POWER_QUANTILE)) if len(running_kw) else TINY_KW

    def by_curve(self, turbine: int) -> Floats:
        """Expected power in kW, (times,), from its own anemometer; NaN where that cannot tell.

        It is the method of bins, with the air's density and a correction for each direction.
        """
        expected_kw = np.full(len(self.farm.time), np.nan)
        if self.farm.wind_speed_ms is None:
            return expected_kw
        speed_ms = self._normalised_ms(self.farm.wind_speed_ms[:, turbine].astype(float))
        power_kw = self.farm.power_kw[:, turbine]
        has_speed = np.isfinite(speed_ms)
        is_training = self.is_reference & has_speed & np.isfinite(power_kw)
        if is_training.sum() < MIN_TRAINING_RECORDS:
            return expected_kw

        is_inlier = is_training
        for _ in range(CURVE_PASSES):
            curve = BinnedCurve(BIN_WIDTH_MS).fit(speed_ms[is_inlier, None], power_kw[is_inlier])
            expected_kw[has_speed] = curve.predict(speed_ms[has_speed, None])
            is_inlier = _inliers(power_kw, expected_kw, is_training)

        # Winds well past those of the reference say nothing, unless it had reached full power.
        last_bins_kw = curve.power_[-PLATEAU_BINS:]
        if last_bins_kw[-1] > PLATEAU_RISE * last_bins_kw[0]:
            expected_kw[speed_ms > curve.speed_[-1] + BIN_WIDTH_MS] = np.nan
        is_inlier &= np.isfinite(expected_kw)
        return self._corrected_by_sector(expected_kw, power_kw, is_inlier, curve.power_.max())

    def by_neighbours(self, turbine: int) -> Floats:
        """Expected power in kW, (times,), from its neighbours; NaN where too few of them ran.

        It is a regression on their power alone, so that no anemometer has a say.
        """
        expected_kw = np.full(len(self.farm.time), np.nan)
        power_kw = self.farm.power_kw[:, turbine]
        neighbours = self.neighbours(turbine)
        neighbours_kw = self.farm.power_kw[:, neighbours]
        running = np.isfinite(neighbours_kw).sum(axis=1)
        has_neighbours = running >= max(1, len(neighbours) // ONE_RUNNING_IN)
        is_training = self.is_reference & has_neighbours & np.isfinite(power_kw)
        if is_training.sum() < MIN_TRAINING_RECORDS:
            return expected_kw

        imputer = Imputer().fit(neighbours_kw[is_training])
        features = np.column_stack([self._context(), imputer.transform(neighbours_kw)])
        # A quick fit without wakes serves to find the outliers.
        rough_model = DailyRidge(waves=0, context=True)
        rough_model.fit(features[is_training], power_kw[is_training])
        expected_kw[is_training] = rough_model.predict(features[is_training])
        is_inlier = _inliers(power_kw, expected_kw, is_training)

        model = DailyRidge(day_weight=DAY_WEIGHT, context=True, random_state=self.seed)
        model.fit(features[is_inlier], power_kw[is_inlier])
        expected_kw[has_neighbours] = model.predict(features[has_neighbours])
        return expected_kw

    def _normalised_ms(self, speed_ms: Floats) -> Floats:
        """Normalised for density, if the reference has the temperature. Its gaps are bridged."""
        has_temperature = np.isfinite(self.temperature_c)
        if has_temperature[self.is_reference].mean() > MIN_TEMPERATURE_SHARE:
            temperature_c = np.interp(
                np.arange(len(has_temperature)),
                np.flatnonzero(has_temperature),
                self.temperature_c[has_temperature],
            )
            # Any constant pressure will do, since the turbine is compared with itself.
            return air.normalised_ms(speed_ms, air.density_kg_m3(temperature_c, air.SEA_LEVEL_HPA))
        return speed_ms

    def _corrected_by_sector(
        self, expected_kw: Floats, power_kw: Floats, is_inlier: Mask, top_kw: float
    ) -> Floats:
        """Add each direction's mean residual, spread over the loads as the scatter is."""
        unknown_sector = SECTORS  # one more, for records with no direction
        sector = np.nan_to_num(self.direction_deg * SECTORS // 360, nan=unknown_sector).astype(int)
        shape_kw = scatter_kw(expected_kw, top_kw)
        shape_kw[expected_kw <= 0] = 0  # no direction makes power below cut-in
        residual_kw = power_kw - expected_kw
        sector_residual_kw = np.bincount(sector[is_inlier], residual_kw[is_inlier], SECTORS + 1)
        sector_shape_kw = np.bincount(sector[is_inlier], shape_kw[is_inlier], SECTORS + 1)
        shrinkage_kw = SECTOR_SHRINKAGE * sector_shape_kw.sum()
        correction = sector_residual_kw / (sector_shape_kw + shrinkage_kw + TINY_KW)
        return np.asarray(expected_kw + shape_kw * correction[sector])

    def _context(self) -> Floats:
        """The leading columns that `DailyRidge` takes, (times, 3): the time and the direction."""
        epoch_days = (self.farm.time - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        radians = np.radians(self.direction_deg)
        return np.asarray(np.nan_to_num([epoch_days, np.sin(radians), np.cos(radians)]).T)


def _inliers(power_kw: Floats, expected_kw: Floats, is_training: Mask) -> Mask:
    """The training records without their bad hours, which would otherwise become the norm."""
    top_kw = max(float(np.nanmax(power_kw[is_training])), TINY_KW)
    scaled_residual = np.abs(power_kw - expected_kw) / scatter_kw(expected_kw, top_kw)
    limit = OUTLIER_SIGMAS * MAD_TO_STANDARD_DEVIATION * np.median(scaled_residual[is_training])
    return np.asarray(is_training & (scaled_residual <= limit))
