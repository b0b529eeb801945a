"""The stations: which measure, which is the target, and the signals that all of them have."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl

from windgauge.analyses.irradiance import features
from windgauge.analyses.irradiance.request import IrradianceRequest
from windgauge.config.options import as_moment
from windgauge.data.arrays import Times, fingerprint
from windgauge.data.errors import InputError, listed

MIN_HOURS, TRAINING_SHARE = 24 * 60, 0.7


@dataclass(frozen=True)
class Network:
    rows: pl.DataFrame  # daylight hours with measured irradiance, by time; never the target's
    places: pl.DataFrame  # station, latitude, longitude and swing_c; the target too
    stations: list[str]
    signals: list[str]
    split: datetime  # models train before it, and are scored after it
    target: pl.DataFrame | None
    warnings: list[str]

    @property
    def time(self) -> Times:
        return self.rows["time"].unique(maintain_order=True).to_numpy()

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.rows.hash_rows().to_numpy(), self.rows.columns, self.split)


def gather(hours: pl.DataFrame, request: IrradianceRequest) -> Network:
    by_name = {
        str(name): own for (name,), own in hours.partition_by("station", as_dict=True).items()
    }
    target = _target(by_name, request.target)
    measuring = {
        n: own for n, own in by_name.items() if own["irradiance_w_m2"].count() >= MIN_HOURS
    }
    measuring.pop(request.target, None)
    unplaced = [name for name, own in measuring.items() if not _is_placed(own)]
    measuring = {name: own for name, own in measuring.items() if name not in unplaced}
    if not measuring:
        raise InputError(
            "No station with coordinates has measured irradiance to learn from"
            f"{', other than the target' * bool(request.target)}. Load one with 60 days of it "
            "(KNMI's Q), and see that the station list places it."
        )
    signals = [
        name
        for name in (*features.SKY, *features.GROUND)
        if np.median([_share(own, name) for own in measuring.values()]) > 0.5
        and (target is None or _share(target, name) > 0.5)
    ]
    if len(signals) < 2 or not {*signals} & {*features.TELLING}:
        raise InputError(
            f"{request.target or 'The site'} has too few signals: {listed(signals) or 'none'} in "
            f"common with the measuring stations. It takes two, with one of "
            f"{listed(features.TELLING)}."
        )

    def described(own: pl.DataFrame) -> pl.DataFrame:
        return features.hourly(own).with_columns(**features.our_features(signals))

    kept = pl.col("j_cm2").is_not_null() & (pl.col("scored") | (pl.col("top_j_cm2") > 0))
    rows = pl.concat(described(own).filter(kept) for own in measuring.values()).sort(
        "time", "station"
    )
    placed = measuring | ({} if target is None else {request.target: target})
    places = pl.DataFrame(
        [
            (
                n,
                own["latitude"][0],
                own["longitude"][0],
                own.select(features.SWING_C.fill_null(np.nan)).item(),
            )
            for n, own in placed.items()
        ],
        ["station", "latitude", "longitude", "swing_c"],
        orient="row",
    )
    split = _split(rows)
    # To be compared, a station needs hours on both sides of the split.
    sides = rows.group_by("station").agg(
        early=(pl.col("time") < split).sum(), late=(pl.col("time") >= split).sum()
    )
    stations = sorted(sides.filter(pl.min_horizontal("early", "late") >= 150)["station"])
    if not stations:
        raise InputError(
            "No station measures both early and late in the period. Load longer files."
        )
    warnings = [f"Left out, for want of coordinates: {listed(unplaced)}."] * bool(unplaced)
    return Network(
        rows,
        places,
        stations,
        signals,
        split,
        None if target is None else described(target),
        warnings,
    )


def _target(by_name: dict[str, pl.DataFrame], name: str) -> pl.DataFrame | None:
    if not name:
        return None
    if name not in by_name:
        raise InputError(f"{name} has no observations in that period. Widen it.")
    if not _is_placed(by_name[name]):
        raise InputError(
            f"{name} has no coordinates, which the sun's place needs. Add its latitude and "
            "longitude to the station list, and run ingest."
        )
    return by_name[name]


def _is_placed(station: pl.DataFrame) -> bool:
    return station["latitude"][0] is not None and station["longitude"][0] is not None


def _share(station: pl.DataFrame, signal: str) -> float:
    return station[signal].count() / len(station)


def _split(rows: pl.DataFrame) -> datetime:
    """At a new year where there are several, so that all seasons are scored alike."""
    first, at, last = rows["time"][[0, int(TRAINING_SHARE * len(rows)), -1]]
    if (last - first).days < 3 * 364:
        return as_moment(at.date())
    return as_moment(f"{min(at.year + (at.month > 6), last.year)}-01-01")
