# Written by `make api-stub` from the analyses' declarations. Do not edit it.
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Literal

from windgauge.api.excluding import Periods
from windgauge.api.loading import Data, Files
from windgauge.analyses.check.result import CheckResult
from windgauge.analyses.controls.result import ControlsResult
from windgauge.analyses.plan.result import PlanResult
from windgauge.analyses.uplift.result import UpliftResult
from windgauge.analyses.curves.result import CurvesResult
from windgauge.analyses.monitor.result import MonitorResult
from windgauge.analyses.losses.result import LossesResult
from windgauge.analyses.energy_yield.result import YieldResult
from windgauge.analyses.wake.result import WakeResult
from windgauge.analyses.weather_power.result import WeatherPowerResult
from windgauge.analyses.irradiance.result import IrradianceResult

__all__ = ['check', 'controls', 'plan', 'uplift', 'curves', 'monitor', 'losses', 'energy_yield', 'wake', 'weather_power', 'irradiance']

def check(
    scada: Files,
    *,
    turbines: Data | None = None,
    weather: Files | None = None,
    exclusions: Periods = (),
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> CheckResult:
    """Show what the data hold: stops, ceilings, icing, gaps, and faulty sensors and clocks.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    weather: A mast, reanalysis or forecast.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def controls(
    scada: Files,
    *,
    turbines: Data | None = None,
    exclusions: Periods = (),
    k: int | str | Sequence[int],
    include: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    clustering: Literal['kmeans', 'kmedians', 'hierarchical'] = 'kmeans',
    budget: int = 2000000000,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> ControlsResult:
    """Pick the K turbines that best predict the rest.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    k: How many controls: 5, or a range such as 3-7, whose largest is the answer.
    include: Turbines that must be controls.
    exclude: Turbines that must not be controls.
    clustering: How the thesis's baseline clusters: kmeans, kmedians or hierarchical.
    budget: With more sets than this (2 billion), a swap search takes over.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def plan(
    scada: Files,
    *,
    turbines: Data | None = None,
    exclusions: Periods = (),
    upgraded: str | Sequence[str] = (),
    controls: str | Sequence[str] = (),
    level: float = 0.9,
    keep: int | None = None,
    count: int | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> PlanResult:
    """Say which turbines to upgrade and to keep, and how long until a gain can be seen.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    upgraded: The turbines that get the upgrade. Or give --count.
    controls: Untouched turbines. Left empty, they are chosen.
    level: How often the interval should hold the truth.
    keep: The most controls to keep untouched.
    count: Recommend this many turbines to upgrade.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def uplift(
    scada: Files,
    *,
    turbines: Data | None = None,
    weather: Files | None = None,
    exclusions: Periods = (),
    upgraded: str | Sequence[str],
    start: str | date,
    controls: str | Sequence[str] = (),
    level: float = 0.9,
    dates: Mapping[str, str | date] | None = None,
    baseline_start: str | date | None = None,
    settling_days: float = 0,
    toggle: bool = False,
    toggle_minutes: int | None = None,
    off_first: bool = False,
    settling_minutes: int = 0,
    price: float | None = None,
    cost: float | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> UpliftResult:
    """Measure what an upgrade gained, with an interval that allows for drift.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    weather: A mast, reanalysis or forecast.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    upgraded: The turbines that get the upgrade.
    start: When the upgrade, or the toggling, began (UTC).
    controls: Untouched turbines. Left empty, they are chosen.
    level: How often the interval should hold the truth.
    dates: A turbine's own upgrade date, where it differs.
    baseline_start: First day of the time before. Else a year before the upgrade.
    settling_days: Left out after the upgrade.
    toggle: Compare on with off, where the upgrade is switched.
    toggle_minutes: Length of each on or off stretch. Else upgrade_on is read.
    off_first: The first stated stretch is off, not on.
    settling_minutes: Left out after each switch.
    price: Money per MWh.
    cost: The upgrade's cost, for all turbines.
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def curves(
    scada: Files,
    *,
    turbines: Data | None = None,
    csv: str | Path | None = None,
    exclusions: Periods = (),
    columns: dict[str, str] | None = None,
    units: dict[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    only: str | Sequence[str] = (),
    cut_out_ms: float = 25,
    elevation_m: float = 0,
    weibull_scale_ms: float | None = None,
    weibull_shape: float | None = None,
    manufacturer: str | None = None,
    density_corrected: bool = False,
    wind_uncertainty_pct: float = 3.2,
    power_uncertainty_pct: float = 0.5,
    exact_svr: bool = False,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> CurvesResult:
    """Learn each turbine's power curve, and its annual energy.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    csv: Where to write the table that comes with the result.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    columns: A heading in the file, where it is not recognised.
    units: A unit in the file.
    decimal: The file's decimal mark.
    encoding: The file's code page, such as cp1250.
    only: Left empty, all of them.
    cut_out_ms: No power above this wind speed, in m/s.
    elevation_m: Of the hubs, in metres. Stands in for a missing pressure.
    weibull_scale_ms: A, for annual energy.
    weibull_shape: k, for annual energy.
    manufacturer: A curve to compare with: a file with wind speed and power.
    density_corrected: The wind speed is already corrected for air density.
    wind_uncertainty_pct: From the anemometer's mounting and the flow around it, in %.
    power_uncertainty_pct: From the current and voltage transformers, in %.
    exact_svr: Fit the SVRs on every row, as Eidet does. Slow.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def monitor(
    scada: Files,
    *,
    turbines: Data | None = None,
    weather: Files | None = None,
    exclusions: Periods = (),
    loss_pct: float = 5,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> MonitorResult:
    """Find turbines that have begun to lose energy.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    weather: A mast, reanalysis or forecast.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    loss_pct: The loss to catch quickly, in percent. Under half of it is let pass.
    start: First day watched. The time before is the reference; else its first half.
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def losses(
    scada: Files,
    *,
    turbines: Data | None = None,
    weather: Files | None = None,
    csv: str | Path | None = None,
    exclusions: Periods = (),
    columns: dict[str, str] | None = None,
    units: dict[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    stamps: str | None = None,
    first_day: str | None = None,
    meter: str | None = None,
    price: float | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> LossesResult:
    """Say where the energy went: downtime, curtailment, icing, wakes and availability.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    weather: A mast, reanalysis or forecast.
    csv: Where to write the table that comes with the result.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    columns: A heading in the file, where it is not recognised.
    units: A unit in the file.
    decimal: The file's decimal mark.
    encoding: The file's code page, such as cp1250.
    timezone: The zone of the file's times. Else UTC.
    date_order: How the file writes 04/03/22: dmy or mdy.
    stamps: Which end of its interval it stamps.
    first_day: Its day 1, if it only counts its days.
    meter: The revenue meter's energy or power, for the electrical loss.
    price: What a MWh earns, in any currency.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def energy_yield(
    scada: Files,
    *,
    turbines: Data | None = None,
    weather: Files | None = None,
    csv: str | Path | None = None,
    exclusions: Periods = (),
    columns: dict[str, str] | None = None,
    units: dict[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    stamps: str | None = None,
    first_day: str | None = None,
    meter: str | None = None,
    electrical_loss_pct: float | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> YieldResult:
    """Give the farm's long-term energy in a year, with its P50, P75 and P90.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    weather: A mast, reanalysis or forecast.
    csv: Where to write the table that comes with the result.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    columns: A heading in the file, where it is not recognised.
    units: A unit in the file.
    decimal: The file's decimal mark.
    encoding: The file's code page, such as cp1250.
    timezone: The zone of the file's times. Else UTC.
    date_order: How the file writes 04/03/22: dmy or mdy.
    stamps: Which end of its interval it stamps.
    first_day: Its day 1, if it only counts its days.
    meter: The revenue meter's energy or power, for the electrical loss.
    electrical_loss_pct: In percent, where there is no meter to show it.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def wake(
    scada: Files,
    *,
    turbines: Data,
    exclusions: Periods = (),
    upstream: str,
    downstream: str,
    references: str | Sequence[str] = (),
    wind_speed_ms: float = 8,
    turbulence: float = 0.1,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> WakeResult:
    """Measure how far steering moved a wake, and what the pair gained.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    upstream: The turbine that casts the wake, and steers it.
    downstream: The turbine behind it.
    references: Turbines in free wind. Left empty, they are chosen.
    wind_speed_ms: Of the sweep, in m/s.
    turbulence: Intensity, for the sweep.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def weather_power(
    scada: Files,
    *,
    turbines: Data | None = None,
    weather: Files | None = None,
    exclusions: Periods = (),
    source: str | None = None,
    all_models: bool = False,
    boosting_rounds: int = 10,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> WeatherPowerResult:
    """Model the farm's power from the weather, with P10, P50 and P90.

    scada: A polars or pandas frame, or a file's path; or a list of them, which are joined.
    turbines: The turbine list, with positions and ratings.
    weather: A mast, reanalysis or forecast.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    source: Which weather, if the site has several; on-site for its anemometers.
    all_models: Compare all of Chen's models, as thorough does.
    boosting_rounds: Of AdaBoost; the paper has 100.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """

def irradiance(
    observations: Files,
    *,
    stations: Data,
    csv: str | Path | None = None,
    exclusions: Periods = (),
    columns: dict[str, str] | None = None,
    units: dict[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    stamps: str | None = None,
    first_day: str | None = None,
    target: str = '',
    satellite: str | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    effort: Literal['quick', 'standard', 'thorough'] = 'standard',
    seed: int = 0,
) -> IrradianceResult:
    """Estimate the sunshine at a station that does not measure it.

    observations: Weather stations' records: a frame or a path, or a list of them.
    stations: The station list, with latitudes and longitudes.
    csv: Where to write the table that comes with the result.
    exclusions: Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.
    columns: A heading in the file, where it is not recognised.
    units: A unit in the file.
    decimal: The file's decimal mark.
    encoding: The file's code page, such as cp1250.
    timezone: The zone of the file's times. Else UTC.
    date_order: How the file writes 04/03/22: dmy or mdy.
    stamps: Which end of its interval it stamps.
    first_day: Its day 1, if it only counts its days.
    target: The station to estimate. Left empty, models are only compared.
    satellite: The target's hourly irradiance from a satellite or a reanalysis.
    start: First day used (UTC).
    end: First day no longer used (UTC).
    effort: quick, standard or thorough: how many candidates, folds and trials.
    seed: The same seed gives the same answer.
    """
