"""What is known of the whole farm's records before any model is fitted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windgauge.data.arrays import Floats, Ints, Mask, row_medians
from windgauge.ledger.log import UNLOGGED, Claims, Entries, claims_of
from windgauge.ledger.log_clock import log_clock_notes
from windgauge.ledger.notes import Note
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.standstills import LIGHT_WIND_MS, blind_outages, sound_wind_ms
from windgauge.ledger.terms import CATEGORY, Status
from windgauge.ledger.training import training_rows
from windgauge.ledger.weather import Weather

ZERO_SET_POINT = 0.01  # of the rating
# A set point that is mostly below the first, at loads below the second, merely follows the wind.
FREE_SET_POINT = 0.5
LIGHT_LOAD = 0.2
# So does one that is zero in this share of the calms, if there are this many hours of them.
ECHO_SHARE = 0.8
MIN_CALM_H = 48
FARM_WIDE_SHARE = 0.6
CALM_LOAD = 0.03


@dataclass(frozen=True)
class FarmEvidence:
    """Arrays have shape (times, lives), unless they say otherwise."""

    farm: FarmRecords

    @cached_property
    def entries(self) -> Entries:
        return Entries.of(self.farm.log, [life.turbine for life in self.farm.lives])

    @cached_property
    def claims(self) -> list[Claims]:
        return [claims_of(self.farm, self.entries, column) for column in range(self._lives)]

    @cached_property
    def weather(self) -> Weather:
        return Weather.of(self.farm)

    @cached_property
    def clock_notes(self) -> list[Note]:
        """On a weather file or a log that keeps another time than the records."""
        return [*self.weather.notes, *log_clock_notes(self.farm)]

    @cached_property
    def wind_speed_ms(self) -> Floats:
        """From the anemometers that are sound."""
        return sound_wind_ms(self.farm, self.weather)

    @cached_property
    def air_c(self) -> Floats:
        """The farm's, of shape (times,)."""
        return row_medians(self.farm.temperature_c)

    @cached_property
    def is_blind_outage(self) -> Mask:
        """Of shape (times,)."""
        return blind_outages(self.farm, self.wind_speed_ms, self.weather)

    @cached_property
    def is_set_to_zero(self) -> Mask:
        """Standing at a set point of zero, where set points are commands."""
        farm = self.farm
        is_zero = (farm.set_point_kw <= ZERO_SET_POINT * farm.rated_kw) & farm.is_standing
        is_zero &= ~farm.is_all_zeros & ~farm.is_kept
        for column in np.flatnonzero(is_zero.any(axis=0)).tolist():
            is_zero[:, column] &= not self._set_point_follows_wind(column, is_zero[:, column])
        return np.asarray(is_zero)

    def _set_point_follows_wind(self, column: int, is_zero: Mask) -> bool:
        """Whether it is low in every light wind, or zero in nearly every calm."""
        farm = self.farm
        load = farm.power_kw[:, column] / farm.rated_kw[column]
        set_point = farm.set_point_kw[:, column] / farm.rated_kw[column]
        is_known = np.isfinite(set_point)
        light = training_rows(farm, is_known & farm.is_running[:, column] & (load < LIGHT_LOAD))
        is_waiting = farm.is_standing[:, column] & (self.status(column) == Status.NORMAL)
        calm = training_rows(farm, is_known & is_waiting & self._is_seen_calm)
        return bool(
            (light.any() and np.median(set_point[light]) < FREE_SET_POINT)
            or (calm.sum() * farm.step_hours >= MIN_CALM_H and is_zero[calm].mean() > ECHO_SHARE)
        )

    @cached_property
    def _is_seen_calm(self) -> Mask:
        """Of shape (times,): by the anemometers, since a farm that is ordered off stands too."""
        return np.asarray(row_medians(self.wind_speed_ms) < LIGHT_WIND_MS)

    @cached_property
    def is_farm_ordered_off(self) -> Mask:
        """Of shape (times,): most of the farm was told to stand still, by set point or by log."""
        is_requested = np.append(
            self.entries.category == CATEGORY["requested_shutdown"], [False, False]
        )
        ordered = self.is_set_to_zero.sum(axis=1)
        for claims, is_set in zip(self.claims, self.is_set_to_zero.T, strict=True):
            ordered += is_requested[claims.stop] & ~is_set
        enough = np.maximum(2, FARM_WIDE_SHARE * self.farm.in_service.sum(axis=1))
        return np.asarray(ordered >= enough)

    @cached_property
    def normal_kw(self) -> Floats:
        """The power of a turbine that runs freely, or waits for wind, and NaN for any other."""
        farm = self.farm
        is_normal = (farm.status == Status.NORMAL) & ~self.is_set_to_zero
        is_normal &= ~self.is_blind_outage[:, None] | farm.is_kept
        is_calm = np.append(self.entries.is_calm, [False, False])
        for column, claims in enumerate(self.claims):
            is_normal[:, column] &= (claims.stop == UNLOGGED) | is_calm[claims.stop]
            is_normal[:, column] &= claims.limit == UNLOGGED
        return np.asfortranarray(np.where(is_normal, farm.power_kw, np.float32("nan")))

    @cached_property
    def witness_kw(self) -> Floats:
        """The normal power that shows the wind to other turbines.

        One that stands still shows a calm only while those that run make next to nothing.
        """
        farm = self.farm
        running_load = np.where(farm.is_running, farm.power_kw / farm.rated_kw, 0).sum(axis=1)
        has_wind = running_load > CALM_LOAD * farm.is_running.sum(axis=1)
        is_doubtful = farm.is_standing & has_wind[:, None]
        return np.asfortranarray(np.where(is_doubtful, np.float32("nan"), self.normal_kw))

    def unhindered_kw(self, column: int) -> Floats:
        """One life's normal power with the outliers of its curve, which no cause explains."""
        claims = self.claims[column]
        is_outlier = (self.status(column) == Status.OUTLIER) & self.farm.is_running[:, column]
        is_outlier &= (claims.stop == UNLOGGED) & (claims.limit == UNLOGGED)
        is_off = self.status(column) == Status.STOPPED
        is_outlier &= ~np.roll(is_off, 1) & ~np.roll(is_off, -1)
        return np.where(is_outlier, self.farm.power_kw[:, column], self.normal_kw[:, column])

    def status(self, column: int) -> Ints:
        return self.farm.status[:, column]

    @property
    def _lives(self) -> int:
        return len(self.farm.lives)
