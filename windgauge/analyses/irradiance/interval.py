"""How wrong a total may be at a new place, from how wrong it was at places that were held out."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.stats import t as student

LEVEL, FEW_STATIONS, UNCALIBRATED = 0.9, 4, 0.15
LOG_BIAS = (pl.sum("estimate") / pl.sum("j_cm2")).log()


@dataclass(frozen=True)
class Margins:
    """Half-widths, in the logarithm of a total."""

    year: float
    month: float
    other_years: float  # the error of a model from earlier years
    beyond: float  # the error expected from a climate past the stations' own; negative reads low

    def around(self, total: float, *, is_month: bool, filled_share: float) -> tuple[float, float]:
        """A filled hour is a climatology's, and a month of those may be a fifth off."""
        half = np.hypot(
            self.month if is_month else self.year, filled_share * (0.2 if is_month else 0.07)
        )
        half = np.hypot(half, self.other_years)
        # The far side gets half, since the trend beyond the stations is itself a guess.
        low, high = (max(sign * self.beyond, abs(self.beyond) / 2) for sign in (1, -1))
        return float(total * np.exp(-half - low)), float(total * np.exp(half + high))


def margins(unseen: pl.DataFrame, other_years: float, beyond: float) -> Margins:
    """A station is one observation, however many years it has. No held-out year lies outside."""
    stations, time = unseen["station"].n_unique(), pl.col("time")

    def biases(period: pl.Expr, hours: int) -> np.ndarray:
        own = unseen.group_by("station", period).agg(bias=LOG_BIAS, hours=pl.len())
        return own.filter(pl.col("hours") >= hours, pl.col("bias").is_finite())["bias"].to_numpy()

    years, months = biases(time.dt.year(), 1000), biases(time.dt.truncate("1mo"), 150)
    if stations < FEW_STATIONS or not len(years) or not len(months):
        return Margins(UNCALIBRATED, 2 * UNCALIBRATED, other_years, beyond)
    factor = student.ppf((1 + LEVEL) / 2, stations - 1) * np.sqrt(1 + 1 / stations)
    year = max(factor * np.sqrt(np.mean(years**2)), np.abs(years).max())
    return Margins(
        float(year), float(max(factor * np.sqrt(np.mean(months**2)), year)), other_years, beyond
    )
