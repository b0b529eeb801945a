"""The flows' steps, in this process."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from windgauge.api.excluding import Periods, checked_periods, loaded_with, showing
from windgauge.api.loading import Data, checked
from windgauge.cleaning.exclusions import Exclusion
from windgauge.controls import problem as controls_problem
from windgauge.controls.choose import ControlsStudy, choose
from windgauge.controls.request import ControlsRequest
from windgauge.controls.result import ControlsResult
from windgauge.controls.shortlist import candidates, shortlist
from windgauge.cores import cores
from windgauge.curves import features as curve_features
from windgauge.curves.request import CurvesRequest
from windgauge.curves.result import CurvesResult
from windgauge.curves.study import study_curves
from windgauge.farm import Operation
from windgauge.files import write_whole
from windgauge.irradiance import study as sun
from windgauge.irradiance.network import gather
from windgauge.irradiance.problems import Plan
from windgauge.irradiance.request import IrradianceRequest
from windgauge.irradiance.result import IrradianceResult
from windgauge.modelling.search import Candidate, Problem, Search, run_search
from windgauge.monitor.request import MonitorRequest
from windgauge.monitor.result import MonitorResult
from windgauge.monitor.watch import watch
from windgauge.readers.curve import read_curve
from windgauge.readers.observations import ObservationFile
from windgauge.readers.scada import ScadaFile
from windgauge.readers.weather import WeatherFile
from windgauge.spreadsheet import as_csv
from windgauge.uplift import campaign as campaigns
from windgauge.uplift import plan as planning
from windgauge.uplift.measure import measure, winners
from windgauge.uplift.placebos import run_placebos
from windgauge.uplift.plan import PlanResult
from windgauge.uplift.request import PlanRequest, UpliftRequest
from windgauge.uplift.result import UpliftResult
from windgauge.uplift.schedule import states
from windgauge.wake import study as wakes
from windgauge.wake.gain import with_gain
from windgauge.wake.pair import locate
from windgauge.wake.request import WakeRequest
from windgauge.wake.result import WakeResult
from windgauge.warehouse import snapshots
from windgauge.warehouse.asking import put_to
from windgauge.weather_power import study as weathers
from windgauge.weather_power.request import WeatherPowerRequest
from windgauge.weather_power.result import WeatherPowerResult

Names = str | Sequence[str]


def controls(
    scada: Data, *, k: int | Sequence[int], exclusions: Periods = (), **options: Any
) -> ControlsResult:
    """The K turbines that best predict the rest."""
    request = checked(ControlsRequest, k=k, **options)
    periods = checked_periods(exclusions)
    with _farm(scada, None, periods) as file:
        result = controls_study(file, put_to(file, request)).result
    return showing(periods, request, result)


def uplift(
    scada: Data,
    *,
    upgraded: Names,
    start: str | date,
    turbines: Data | None = None,
    exclusions: Periods = (),
    **options: Any,
) -> UpliftResult:
    """What an upgrade gained. `turbines` is the list with positions and ratings."""
    request = checked(UpliftRequest, upgraded=upgraded, start=start, **options)
    periods = checked_periods(exclusions)
    with _farm(scada, turbines, periods) as file:
        result = _gain(snapshots.operation(file, *request.period()), put_to(file, request))
    return showing(periods, request, result)


def plan(
    scada: Data,
    *,
    upgraded: Names,
    turbines: Data | None = None,
    exclusions: Periods = (),
    **options: Any,
) -> PlanResult:
    """Which controls to keep, and how long until a gain can be seen."""
    request = checked(PlanRequest, upgraded=upgraded, **options)
    periods = checked_periods(exclusions)
    with _farm(scada, turbines, periods) as file:
        farm, request = snapshots.operation(file, *request.period()), put_to(file, request)
    result = planning.plan(planning.prepare_plan(farm, request), request)
    return showing(periods, request, result)


def curves(
    scada: Data,
    *,
    only: Names = (),
    turbines: Data | None = None,
    exclusions: Periods = (),
    **options: Any,
) -> CurvesResult:
    """Power curves and annual energy, for all turbines or `only` those."""
    request = checked(CurvesRequest, turbines=only, **options)
    periods = checked_periods(exclusions)
    with _farm(scada, turbines, periods) as file:
        records = snapshots.records(file, *request.period(), put_to(file, request).turbines)
    fleet = curve_features.prepare(records, request)
    promised = read_curve(Path(request.manufacturer)) if request.manufacturer else None
    result = study_curves(
        fleet, request, _searched(fleet.problem, fleet.candidates), promised
    ).result
    return showing(periods, request, result)


def monitor(
    scada: Data, *, turbines: Data | None = None, exclusions: Periods = (), **options: Any
) -> MonitorResult:
    """Turbines that have begun to lose energy."""
    request = checked(MonitorRequest, **options)
    periods = checked_periods(exclusions)
    with _farm(scada, turbines, periods) as file:
        stops = snapshots.stoppages(file, request.start, request.end)
        result = watch(snapshots.operation(file, *request.period()), stops, request).result
    return showing(periods, request, result)


def wake(
    scada: Data,
    *,
    turbines: Data,
    upstream: str,
    downstream: str,
    exclusions: Periods = (),
    **options: Any,
) -> WakeResult:
    """How far steering moved a wake, and what the pair gained."""
    request = checked(WakeRequest, upstream=upstream, downstream=downstream, **options)
    periods = checked_periods(exclusions)
    with _farm(scada, turbines, periods) as file:
        farm, request = snapshots.operation(file, *request.period()), put_to(file, request)
        pair = locate(farm, request)
        own = wakes.prepare(
            snapshots.records(file, *request.period(), pair.turbines), pair, request
        )
    study = wakes.conclude(own, request, _searched(own.problem, own.candidates))
    result = with_gain(study, farm, request, partial(_gain, farm)).result
    return showing(periods, request, result)


def weather_power(
    scada: Data,
    *,
    weather: Data | None = None,
    turbines: Data | None = None,
    exclusions: Periods = (),
    **options: Any,
) -> WeatherPowerResult:
    """The farm's power from the weather, or else from its own anemometers."""
    request = checked(WeatherPowerRequest, **options)
    periods = checked_periods(exclusions)
    with loaded_with({ScadaFile: scada, WeatherFile: weather}, turbines, periods) as file:
        own = weathers.prepare(*snapshots.farm_and_weather(file, *request.period()), request)
    result = weathers.conclude(own, _searched(own.problem, own.candidates)).result
    return showing(periods, request, result)


def irradiance(
    observations: Data,
    *,
    stations: Data,
    csv: str | Path | None = None,
    exclusions: Periods = (),
    **options: Any,
) -> IrradianceResult:
    """Sunshine at a `target` station. Its hourly series is written to `csv`, if that is given."""
    request = checked(IrradianceRequest, **options)
    periods = checked_periods(exclusions)
    with loaded_with({ObservationFile: observations}, stations, periods) as file:
        hours, request = snapshots.station_hours(file, *request.period()), put_to(file, request)
    own = Plan.of(gather(hours, request), request)
    tuned = _searched(*own.tuning())
    thesis, pooled = _searched(*own.thesis_protocol(tuned)), own.unseen_places(tuned)
    study = sun.conclude(own, tuned, thesis, pooled, _searched(*pooled))
    result = showing(periods, request, study.result)
    if not csv or study.series is None:
        return result
    write_whole(Path(csv), as_csv(study.series))
    return result.model_copy(update={"csv": str(csv)})


def controls_study(warehouse: Path, request: ControlsRequest) -> ControlsStudy:
    problem = controls_problem.prepare(
        snapshots.power_matrix(warehouse, *request.period()), request
    )
    lists = [
        shortlist(problem, request, k=k, stage=stage, progress=lambda *_: None)
        for k in request.k
        for stage in range(len(problem.stages))
    ]
    return choose(problem, request, lists, _searched(problem, candidates(lists, problem)))


def _gain(farm: Operation, request: UpliftRequest) -> UpliftResult:
    campaign = campaigns.prepare(farm, request, states(farm, request), toggled=request.toggle)
    models = winners(campaign, _searched(campaign, campaign.candidates()))
    return measure(farm, campaign, request, models, run_placebos(campaign, models)).result


def _farm(
    scada: Data, turbines: Data | None, periods: Sequence[Exclusion]
) -> AbstractContextManager[Path]:
    return loaded_with({ScadaFile: scada}, turbines, periods)


def _searched(problem: Problem, entrants: Sequence[Candidate]) -> list[Search]:
    with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(partial(run_search, problem), entrants))
