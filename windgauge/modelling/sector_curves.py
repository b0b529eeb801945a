"""Power from any of several drivers, such as neighbours' powers, with a correction by direction."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from windgauge.data.arrays import Floats, Ints
from windgauge.physics.power_curve import load_sensitivity

MIN_BIN_RECORDS = 3
MIN_RECORDS = 30  # of a driver, for it to count
DAY_SECTORS = 12  # the time of day is corrected for in steps of two hours
PASSES = 2
TINY = 1e-9


@dataclass(frozen=True)
class Curve:
    """Straight lines between the means of equal bins, and level beyond the ends."""

    driver: Floats
    power: Floats

    @classmethod
    def of(cls, driver: Floats, power: Floats, bins: int) -> Self:
        bin_of_record = ((driver - driver.min()) * bins / (np.ptp(driver) + TINY)).astype(int)
        counts = np.bincount(bin_of_record)
        is_filled = counts >= min(MIN_BIN_RECORDS, counts.max())
        return cls(
            np.bincount(bin_of_record, driver)[is_filled] / counts[is_filled],
            np.bincount(bin_of_record, power)[is_filled] / counts[is_filled],
        )

    def __call__(self, driver: Floats) -> Floats:
        return np.asarray(np.interp(driver, self.driver, self.power))


@dataclass(frozen=True)
class _Places:
    """Where each record lies on a circle of sectors: after which edge, and how far to the next.

    An unknown angle lies past the circle, where the shift is always zero. A stop hides the
    direction, so the records that lack one while running say nothing of those that lack one then.
    """

    sectors: int
    edge: Ints
    fraction: Floats

    @classmethod
    def of(cls, angle_deg: Floats, sectors: int) -> Self:
        place = np.nan_to_num(angle_deg % 360 * (sectors / 360), nan=sectors + 2)
        edge = place.astype(int)
        return cls(sectors, edge, place - edge)

    def at(self, rows: Ints) -> Self:
        return replace(self, edge=self.edge[rows], fraction=self.fraction[rows])

    def sums(self, values: Floats) -> Floats:
        """At each sector's edge, to which a record adds by how near it is."""
        size = self.sectors + 4
        sums = np.bincount(self.edge, values * (1 - self.fraction), size)
        sums += np.bincount(self.edge + 1, values * self.fraction, size)
        sums[0] = sums[self.sectors] = sums[0] + sums[self.sectors]
        sums[self.sectors + 1 :] = 0
        return np.asarray(sums, dtype=float)

    def between(self, shifts: Floats) -> Floats:
        """Each record's value, from those at the edges on either side of it."""
        return np.asarray(shifts[self.edge] + self.fraction * np.diff(shifts)[self.edge])


@dataclass(frozen=True)
class _Driver:
    """One driver's curve, its shifts around each circle, and its weight."""

    column: int
    curve: Curve
    shifts: list[Floats]
    weight: float


class SectorCurves:
    """The first feature is the wind direction in degrees, and the others are drivers.

    Any feature may be NaN. Each driver gets a binned curve of the power. Wakes and terrain shift
    that by direction, most at part load; the shift is shrunk as if `prior_records` showed none. The
    drivers that are there are averaged with weights of 1 / (mean squared error)². An average is
    too level, so a last curve takes it to the power.

    With `by_time_of_day`, the second feature is the time of day as an angle, 15° to the hour. It
    gets a shift of the same kind, since the air is more stable by night.
    """

    def __init__(
        self,
        bins: int = 30,
        sectors: int = 48,
        prior_records: float = 5,
        *,
        by_time_of_day: bool = False,
    ) -> None:
        self.bins = bins
        self.sectors = sectors
        self.prior_records = prior_records
        self.by_time_of_day = by_time_of_day

    def fit(self, features: Floats, power: Floats) -> Self:
        """Learn `power` (records,) from `features` (records, angles + drivers)."""
        self._top = max(float(power.max()), TINY)
        self._mean = float(power.mean())
        circles = self._circles(features)
        self._drivers = []
        for column in range(len(circles), features.shape[1]):
            rows = np.flatnonzero(np.isfinite(features[:, column]))
            if len(rows) >= min(MIN_RECORDS, len(power)):
                places = [circle.at(rows) for circle in circles]
                self._drivers.append(
                    self._fitted(column, features[rows, column], power[rows], places)
                )
        self._sharpening = None
        if len(self._drivers) > 1:
            blend = self._blend(self.by_driver(features))
            is_known = np.isfinite(blend)
            self._sharpening = Curve.of(blend[is_known], power[is_known], self.bins)
        return self

    def predict(self, features: Floats) -> Floats:
        """The power, or its mean where no driver is there."""
        return np.nan_to_num(self.combined(self.by_driver(features)), nan=self._mean)

    def by_driver(self, features: Floats) -> Floats:
        """The power by each driver alone, of shape (records, drivers); NaN where it is absent."""
        circles = self._circles(features)
        estimates = np.full((len(features), len(self._drivers)), np.nan, order="F")
        for number, driver in enumerate(self._drivers):
            expected = driver.curve(features[:, driver.column])
            shift = sum(map(_Places.between, circles, driver.shifts))
            estimates[:, number] = expected + shift * self._sensitivity(expected)
        estimates[np.isnan(features[:, [driver.column for driver in self._drivers]])] = np.nan
        return estimates

    def combined(self, estimates: Floats) -> Floats:
        """The power from what `by_driver` gave, or NaN where no driver is there."""
        blend = self._blend(estimates)
        if self._sharpening is None:
            return blend
        return np.where(np.isnan(blend), np.nan, self._sharpening(blend))

    def shares(self, estimates: Floats) -> Floats:
        """Each driver's share in each record's average. They sum to one, if any is there."""
        weights = np.isfinite(estimates) * np.array([driver.weight for driver in self._drivers])
        return np.asarray(weights / weights.sum(axis=1, keepdims=True).clip(TINY))

    def _fitted(self, column: int, driver: Floats, power: Floats, places: list[_Places]) -> _Driver:
        curve = Curve.of(driver, power, self.bins)
        expected = curve(driver)
        sensitivity = self._sensitivity(expected)
        prior = self.prior_records * sensitivity.mean() + TINY
        residual = power - expected
        shifts: list[Floats] = [np.zeros(place.sectors + 4) for place in places]
        weights = [place.sums(sensitivity) + prior for place in places]
        # A record adds to both edges of its sector, which blurs a wake. Further passes undo that.
        for _ in range(PASSES):
            for place, shift, weight in zip(places, shifts, weights, strict=True):
                change = (place.sums(residual) - prior * shift) / weight
                residual = residual - place.between(change) * sensitivity
                shift += change
        relative_error = np.mean((residual / self._top) ** 2)
        return _Driver(column, curve, shifts, weight=float((relative_error + TINY) ** -2))

    def _blend(self, estimates: Floats) -> Floats:
        weights = np.array([driver.weight for driver in self._drivers])
        is_known = np.isfinite(estimates)
        total = is_known @ weights
        return np.asarray(
            np.where(is_known, estimates, 0) @ weights / np.where(total > 0, total, np.nan)
        )

    def _sensitivity(self, expected: Floats) -> Floats:
        return self._top * load_sensitivity(expected / self._top)

    def _circles(self, features: Floats) -> list[_Places]:
        sectors = [self.sectors, DAY_SECTORS] if self.by_time_of_day else [self.sectors]
        return [_Places.of(features[:, column], count) for column, count in enumerate(sectors)]
