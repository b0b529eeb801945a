"""What each source of potential is given: only the signals that a stop leaves.

| source     | drivers                                        | direction                  |
| ---------- | ---------------------------------------------- | -------------------------- |
| neighbours | five turbines' power, and the rest's mean load | the others', or the weather's |
| own wind   | its anemometer, and the others' mean           | the weather's              |
| weather    | each weather file's wind                       | the weather's              |

A turbine's own direction is never among them. The anemometer is needed just when the whole farm
stands still, so it does not get the other turbines' direction either.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl

from windgauge.data.arrays import Floats, Mask, fingerprint
from windgauge.ledger.evidence import FarmEvidence
from windgauge.ledger.records import FarmRecords
from windgauge.ledger.terms import Source
from windgauge.ledger.training import training_rows
from windgauge.modelling.metrics import pairwise_r2
from windgauge.modelling.sector_curves import Curve
from windgauge.modelling.table_problem import Design
from windgauge.physics import air

MODELLED = (Source.NEIGHBOURS, Source.OWN_WIND, Source.WEATHER)
ANGLES = ("direction_deg", "time_of_day_deg")  # the features before the drivers
NEIGHBOURS = 5
MIN_R2 = 0.3  # of a neighbour, or of a model on held-out time, for it to be used
MIN_ROWS = 100
SAMPLE_ROWS = 12_000  # for choosing neighbours and for tuning; the last fit takes more
CURVE_BINS = 60
MIN_DIRECTION_SHARE = 0.5  # of the running time, or else the weather's direction serves


@dataclass(frozen=True)
class Inputs:
    """One life's features from one source, of shape (times, features), and the rows to learn."""

    features: Floats
    is_training: Mask

    def design(self, farm: FarmRecords, power_kw: Floats) -> Design:
        """An even sample of the training rows, for the tuned search."""
        rows = _thinned(self.is_training)
        drivers = range(1, self.features.shape[1] - len(ANGLES) + 1)
        columns = (*ANGLES, *(f"driver {number}" for number in drivers))
        table = pl.DataFrame(self.features[rows].astype(np.float32), columns, orient="row")
        table = table.with_columns(time=farm.time[rows], power_kw=power_kw[rows])
        return Design(table, columns, "power_kw")


@dataclass(frozen=True)
class Sources:
    evidence: FarmEvidence
    _r2_by_months: dict[str, Floats] = field(default_factory=dict)

    def of(self, column: int) -> dict[Source, Inputs]:
        """Those that this life has enough of."""
        weather = self.evidence.weather
        drivers = {
            Source.NEIGHBOURS: self._others_power(column),
            Source.OWN_WIND: self._anemometers(column),
            Source.WEATHER: weather.speeds_ms,
        }
        found = {}
        for source, columns in drivers.items():
            if not columns:
                continue
            direction_deg = weather.direction_deg
            if source == Source.NEIGHBOURS:
                direction_deg = self._others_direction_deg(column)
            features = np.array([direction_deg, self._time_of_day_deg, *columns]).T
            is_usable = np.isfinite(features[:, len(ANGLES) :]).any(axis=1) & self._is_normal(
                column
            )
            rows = training_rows(self._farm, is_usable)
            if rows.sum() >= MIN_ROWS:
                found[source] = Inputs(features, rows)
        return found

    def others_kw(self, column: int) -> Floats:
        """The mean load of all the other turbines that show the wind, times this life's rating."""
        rated_kw = self._farm.rated_kw[column]
        own_load = self.evidence.witness_kw[:, [column]] / rated_kw
        return np.asarray(rated_kw * _mean_without(*self._farm_load, own_load))

    def neighbours(self, column: int) -> list[int]:
        """The lives whose power follows this one's most closely, in its training months."""
        farm = self._farm
        has_company = self._farm_load[1] > 1
        months = np.unique(farm.month[training_rows(farm, self._is_normal(column) & has_company)])
        if not len(months):
            return []
        key = fingerprint(months[[0, -1]])
        if key not in self._r2_by_months:
            in_months = (farm.month >= months[0]) & (farm.month <= months[-1]) & has_company
            sample_kw = self.evidence.normal_kw[_thinned(in_months)]
            r2 = pairwise_r2(sample_kw, intercept=True).round(6)
            is_known = np.isfinite(sample_kw).astype(float)
            shared = is_known.T @ is_known
            # One that ran for only a part of this one's time is of little use to it.
            r2[(shared < MIN_ROWS / 2) | (shared < 0.25 * np.diag(shared)[:, None])] = 0
            np.fill_diagonal(r2, 0)
            self._r2_by_months[key] = r2
        r2 = self._r2_by_months[key][column]
        closest = np.argsort(-r2, kind="stable")[:NEIGHBOURS]
        return [int(other) for other in closest if r2[other] > MIN_R2]

    @property
    def _farm(self) -> FarmRecords:
        return self.evidence.farm

    def _is_normal(self, column: int) -> Mask:
        return np.isfinite(self.evidence.normal_kw[:, column])

    def _others_power(self, column: int) -> list[Floats]:
        """In a large farm, the rest's mean load speaks when the nearest are out, as on a feeder."""
        witness_kw = self.evidence.witness_kw
        nearest = self.neighbours(column)
        drivers = [witness_kw[:, other] for other in nearest]
        if nearest and len(self._farm.lives) > len(nearest) + 1:
            total, count = self._farm_load
            near = [column, *nearest]
            near_load = witness_kw[:, near] / self._farm.rated_kw[near]
            drivers.append(_mean_without(total, count, near_load))
        return drivers

    def _anemometers(self, column: int) -> list[Floats]:
        """Normalised for air density, unless the power shows that the turbine has done so."""
        speed_ms = self.evidence.wind_speed_ms[:, column]
        drivers = [speed_ms, _mean_without(*self._farm_wind, speed_ms[:, None])]
        is_known = np.isfinite(speed_ms) | np.isfinite(drivers[1])
        if not is_known.any():
            return []
        rows = _thinned(training_rows(self._farm, np.isfinite(speed_ms) & self._is_normal(column)))
        power_kw = self.evidence.normal_kw[rows, column]

        def scatter_kw(driver: Floats) -> float:
            curve = Curve.of(driver[rows], power_kw, CURVE_BINS)
            return float(np.std(power_kw - curve(driver[rows])))

        normalised = [air.normalised_ms(driver, self._density_kg_m3) for driver in drivers]
        if len(rows) >= MIN_ROWS and scatter_kw(normalised[0]) >= scatter_kw(speed_ms):
            return drivers
        return normalised

    def _others_direction_deg(self, column: int) -> Floats:
        own_rad = np.radians(self._farm.direction_deg[:, column], dtype=float)
        east, north, count = self._farm_direction
        east = east - np.nan_to_num(np.sin(own_rad))
        north = north - np.nan_to_num(np.cos(own_rad))
        is_known = count > np.isfinite(own_rad)
        rows = training_rows(self._farm, self._farm.is_running[:, column])
        if not rows.any() or is_known[rows].mean() < MIN_DIRECTION_SHARE:
            return self.evidence.weather.direction_deg
        return np.where(is_known, np.degrees(np.arctan2(east, north)).round(3) % 360, np.nan)

    @cached_property
    def _farm_direction(self) -> tuple[Floats, Floats, Floats]:
        """The sum of the running turbines' unit vectors, east and north, and their number."""
        east, north, count = np.zeros((3, len(self._farm.time)))
        for direction_deg in self._farm.direction_deg.T:
            rows = np.flatnonzero(np.isfinite(direction_deg))
            radians = np.radians(direction_deg[rows], dtype=float)
            east[rows] += np.sin(radians)
            north[rows] += np.cos(radians)
            count[rows] += 1
        return east, north, count

    @cached_property
    def _farm_load(self) -> tuple[Floats, Floats]:
        return _total_and_count(self.evidence.witness_kw / self._farm.rated_kw)

    @cached_property
    def _farm_wind(self) -> tuple[Floats, Floats]:
        return _total_and_count(self.evidence.wind_speed_ms)

    @cached_property
    def _time_of_day_deg(self) -> Floats:
        time = self._farm.time
        return np.asarray(360 * ((time - time.astype("datetime64[D]")) / np.timedelta64(1, "D")))

    @cached_property
    def _density_kg_m3(self) -> Floats:
        """Across a gap in the temperatures, as an outage makes, the last day's mean holds."""
        air_c = pl.Series(self.evidence.air_c, dtype=pl.Float64, nan_to_null=True)
        last_day_c = air_c.rolling_mean(self._farm.rows_in(24), min_samples=1)
        last_day_c = last_day_c.set(air_c.is_null(), None).forward_fill().backward_fill()
        density = air.density_kg_m3(air_c.fill_null(last_day_c).to_numpy(), air.SEA_LEVEL_HPA)
        return np.nan_to_num(density, nan=air.STANDARD_KG_M3).round(6)


def _total_and_count(values: Floats) -> tuple[Floats, Floats]:
    return np.nansum(values, axis=1, dtype=float), np.isfinite(values).sum(axis=1).astype(float)


def _mean_without(total: Floats, count: Floats, left_out: Floats) -> Floats:
    """Each time's mean over the farm, without the columns of `left_out`."""
    left_total, left_count = _total_and_count(left_out)
    rest = count - left_count
    return np.asarray(((total - left_total) / np.where(rest > 0, rest, np.nan)).round(6))


def _thinned(is_wanted: Mask) -> np.ndarray:
    rows = np.flatnonzero(is_wanted)
    return rows[:: 1 + len(rows) // SAMPLE_ROWS]
