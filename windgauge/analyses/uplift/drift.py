"""Drift as a process in time, and the upgrade as a step in it.

A turbine's level in block t (see `levels.py`) is modelled as

    level(t) = constant + step × on(t) + slope × load(t) + other changes + drift(t) + noise(t)

The noise is independent between blocks, with the standard deviation s × √noise(t). The drift is
a Gaussian process with the standard deviation g and three parts: one that forgets in 20 days, a
yearly cycle, and a random walk. Between blocks that are d days apart, its covariance is

    g² × [exp(−d ÷ 20) + 0.5 cos(2π d ÷ 365) − r d ÷ 360] ÷ (1 + r ÷ 2), plus any constant

Given g, s and the walk's weight r, generalised least squares (GLS) gives the step and its variance.
It leans on the weeks next to the upgrade where the turbine wanders, and on all of the time where it
does not. Those three are not known, so every combination on a grid is weighted by its restricted
likelihood (Patterson and Thompson 1971), which the size of the step cannot sway. A turbine's own g
is taken to lie near the farm's, so its own wander is shrunk towards that of the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from windgauge.analyses.uplift.levels import Levels
from windgauge.data.arrays import Floats

MEMORY_DAYS = 20.0
YEAR_DAYS = 365.25
YEARLY_WEIGHT = 0.5
WALK_DAYS = 180.0  # in this time, a walk of weight 1 gains the variance of the first part

# The grid, with the axes (r, g, s). The standard deviations are in percent.
WALK_WEIGHTS = np.array([0.0, 0.3, 1.5, 8.0])
DRIFTS_PCT = np.geomspace(0.05, 12, 19)
NOISES_PCT = np.geomspace(0.05, 25, 25)

# At one sigma, a farm's drift is within a factor of e of 1 %, and a turbine's within 1.5 of that.
TYPICAL_DRIFT_PCT = 1.0
FARM_LOG_SPREAD = 1.0
TURBINE_LOG_SPREAD = 0.4
# Turbines are measured against each other, so their series are not independent evidence.
EVIDENCE_PER_TURBINE = 0.7
MOST_TURBINES_OF_EVIDENCE = 8

MIN_BLOCKS_FOR_SLOPE = 15
TINY = 1e-9


@dataclass(frozen=True)
class DriftModel:
    """One point of the grid, or a mean over it."""

    walk_weight: float
    drift_pct: float
    noise_pct: float

    def drift_covariance(self, day: Floats) -> Floats:
        """Between blocks at these days, in percent squared."""
        return np.asarray(self.drift_pct**2 * _correlation(day, self.walk_weight))

    def covariance(self, day: Floats, noise: Floats) -> Floats:
        """Of drift and noise together."""
        return np.asarray(self.drift_covariance(day) + np.diag(self.noise_pct**2 * noise))

    def step_weights(self, day: Floats, noise: Floats, design: Floats) -> Floats:
        """GLS: the step is these weights times the levels. It is the design's first column."""
        whitened = np.linalg.solve(self.covariance(day, noise), design)
        information = design.T @ whitened + TINY * np.eye(design.shape[1])
        return np.asarray(np.linalg.solve(information, whitened.T)[0])


def _correlation(day: Floats, walk_weight: float) -> Floats:
    apart = np.abs(day[:, None] - day)
    forgetting = np.exp(-apart / MEMORY_DAYS)
    yearly = YEARLY_WEIGHT * np.cos(2 * np.pi * apart / YEAR_DAYS)
    # A walk has no level of its own. The constant added here only keeps the matrix positive.
    walk = walk_weight * (apart.max() - apart) / (2 * WALK_DAYS)
    return np.asarray((forgetting + yearly + walk) / (1 + walk_weight / 2))


@dataclass
class Series:
    """A turbine's levels while they are being fitted."""

    levels: Levels
    level_pct: Floats  # with the changes of its controls taken out, as those are found
    changes: list[slice] = field(default_factory=list)  # its own, at other dates: runs of blocks
    spectra: list[tuple[Floats, Floats]] = field(default_factory=list)

    @classmethod
    def of(cls, levels: Levels) -> "Series":
        """Diagonalises each kind of drift once, so that every g and s then costs only a sum."""
        scale = levels.noise**-0.5
        spectra = []
        for walk_weight in WALK_WEIGHTS:
            scaled = scale[:, None] * _correlation(levels.day, walk_weight) * scale
            eigenvalues, eigenvectors = np.linalg.eigh(scaled)
            spectra.append((eigenvalues.clip(0), eigenvectors.T * scale))
        return cls(levels, levels.level_pct.copy(), spectra=spectra)

    def design(self) -> Floats:
        """The fixed effects, shape (blocks, effects). The step comes first, where there is one."""
        levels = self.levels
        columns = [levels.is_on.astype(float)] if levels.is_on.any() else []
        columns.append(np.ones(len(levels.day)))
        if len(levels.day) >= MIN_BLOCKS_FOR_SLOPE:
            columns.append(levels.load - levels.load.mean())
        for blocks in self.changes:
            column = np.zeros(len(levels.day))
            column[blocks] = 1
            columns.append(column)
        return np.column_stack(columns)


@dataclass(frozen=True)
class Fit:
    """A series at every point of the grid. Each array has the axes (r, g, s)."""

    probability: Floats
    step_pct: Floats
    step_variance: Floats

    @property
    def mean_step_pct(self) -> float:
        """The estimate, in log percent."""
        return float((self.probability * self.step_pct).sum())

    @property
    def standard_error_pct(self) -> float:
        """With the doubt about g, s and r in it, by the law of total variance."""
        disagreement = (self.step_pct - self.mean_step_pct) ** 2
        return float(np.sqrt((self.probability * (self.step_variance + disagreement)).sum()))

    @property
    def model(self) -> DriftModel:
        """The mean of r, and the geometric means of g and s."""
        return DriftModel(
            walk_weight=float(self.probability.sum(axis=(1, 2)) @ WALK_WEIGHTS),
            drift_pct=float(np.exp(self.probability.sum(axis=(0, 2)) @ np.log(DRIFTS_PCT))),
            noise_pct=float(np.exp(self.probability.sum(axis=(0, 1)) @ np.log(NOISES_PCT))),
        )


def fit_farm(all_series: Sequence[Series]) -> list[Fit]:
    """Fit each turbine's series, with the others' as evidence of how this farm drifts."""
    solved = [_solve_on_grid(series) for series in all_series]
    likelihoods = [np.exp(log_likelihood - log_likelihood.max()) for log_likelihood, _, _ in solved]

    log_drift = np.log(DRIFTS_PCT)
    # Row: the farm's drift. Column: the chance of each drift for one of its turbines.
    turbine_given_farm = np.exp(-0.5 * ((log_drift[:, None] - log_drift) / TURBINE_LOG_SPREAD) ** 2)
    turbine_given_farm /= turbine_given_farm.sum(axis=1, keepdims=True)
    farm_prior = -0.5 * ((log_drift - np.log(TYPICAL_DRIFT_PCT)) / FARM_LOG_SPREAD) ** 2
    # For each turbine, the log-likelihood of each r and farm's drift.
    evidence = [np.log(one.sum(axis=2) @ turbine_given_farm.T + TINY) for one in likelihoods]
    weight = EVIDENCE_PER_TURBINE * min(1, MOST_TURBINES_OF_EVIDENCE / len(all_series))
    all_evidence = np.sum(evidence, axis=0)

    fits = []
    for likelihood, its_evidence, (_, step_pct, variance) in zip(
        likelihoods, evidence, solved, strict=True
    ):
        by_the_others = farm_prior + weight * (all_evidence - its_evidence)
        prior = np.exp(by_the_others - by_the_others.max()) @ turbine_given_farm
        posterior = likelihood * (prior[:, :, None] + TINY)
        fits.append(Fit(posterior / posterior.sum(), step_pct, variance))
    return fits


def _solve_on_grid(series: Series) -> tuple[Floats, Floats, Floats]:
    """The restricted log-likelihood, the step and its variance, at every point of the grid.

    With covariance V, design X and levels y, that likelihood is
    −(ln|V| + ln|XᵀV⁻¹X| + residualᵀV⁻¹residual) ÷ 2.
    """
    design_and_levels = np.column_stack([series.design(), series.level_pct])
    effects = design_and_levels.shape[1] - 1
    log_likelihoods = []
    steps_pct = []
    variances = []
    for eigenvalues, rotation in series.spectra:
        rotated = rotation @ design_and_levels
        variance = DRIFTS_PCT[:, None, None] ** 2 * eigenvalues + NOISES_PCT[:, None] ** 2
        outer_products = (rotated[:, :, None] * rotated[:, None, :]).reshape(len(rotated), -1)
        products = ((1 / variance) @ outer_products).reshape(*variance.shape[:2], effects + 1, -1)
        information = products[..., :-1, :-1] + TINY * np.eye(effects)
        inverse = np.linalg.inv(information)
        coefficients = (inverse @ products[..., :-1, -1:])[..., 0]
        squares = products[..., -1, -1] - (coefficients * products[..., :-1, -1]).sum(axis=-1)
        log_determinants = np.log(variance).sum(axis=-1) + np.linalg.slogdet(information)[1]
        log_likelihoods.append(-0.5 * (log_determinants + squares))
        steps_pct.append(coefficients[..., 0])
        variances.append(inverse[..., 0, 0])
    return np.array(log_likelihoods), np.array(steps_pct), np.array(variances)


def residual_precision(series: Series, model: DriftModel, design: Floats) -> Floats:
    """P = V⁻¹ − V⁻¹X(XᵀV⁻¹X)⁻¹XᵀV⁻¹.

    A further effect x would be estimated as xᵀPy ÷ xᵀPx, with the variance 1 ÷ xᵀPx.
    """
    precision = np.linalg.inv(model.covariance(series.levels.day, series.levels.noise))
    whitened = precision @ design
    information = design.T @ whitened + TINY * np.eye(design.shape[1])
    return np.asarray(precision - whitened @ np.linalg.solve(information, whitened.T))


def smoothed_level_pct(series: Series, model: DriftModel) -> Floats:
    """The levels less their noise: the fixed effects, and the best guess at the drift."""
    whitened_residual = residual_precision(series, model, series.design()) @ series.level_pct
    noise_pct = model.noise_pct**2 * series.levels.noise * whitened_residual
    return np.asarray(series.level_pct - noise_pct)


def noise_share(series: Series, model: DriftModel) -> float:
    """The share of the step's variance that is the luck of the weather. The rest is drift."""
    levels = series.levels
    weights = model.step_weights(levels.day, levels.noise, series.design())
    from_noise = model.noise_pct**2 * (weights**2 @ levels.noise)
    return float(from_noise / (weights @ model.covariance(levels.day, levels.noise) @ weights))


def future_standard_error_pct(series: Series, model: DriftModel, *, days: float) -> float:
    """The step's standard error once the time after is this long, with at most a year before.

    Blocks still to come are taken to be like those of the same season a year earlier, or else like
    the latest ones. A series with no step yet gets one at its end.
    """
    levels = series.levels
    upgrade_day = levels.first_day[levels.is_on][0] if levels.is_on.any() else levels.last_day[-1]
    is_kept = levels.day > upgrade_day - YEAR_DAYS
    period_days = min(levels.last_day[-1] - levels.first_day[0] + 1, YEAR_DAYS)
    is_template = levels.day > levels.last_day[-1] - period_days
    repeats = range(1, int(days / period_days) + 2)
    day = np.concatenate(
        [levels.day[is_kept], *(levels.day[is_template] + n * period_days for n in repeats)]
    )
    noise = np.concatenate([levels.noise[is_kept], *(levels.noise[is_template] for _ in repeats)])
    # Even the shortest campaign has a block after its upgrade.
    is_reached = day <= max(upgrade_day + days, day[day > upgrade_day][0])
    day = day[is_reached]
    noise = noise[is_reached]
    design = np.column_stack([day > upgrade_day, np.ones(len(day))])
    weights = model.step_weights(day, noise, design)
    return float(np.sqrt(weights @ model.covariance(day, noise) @ weights))
