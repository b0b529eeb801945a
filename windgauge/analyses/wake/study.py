"""The work before the models' searches, and the answer after them."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from windgauge.analyses.wake.comparison import plan_comparison, score_models
from windgauge.analyses.wake.features import WakeTable, wake_table
from windgauge.analyses.wake.floris_prediction import floris_deflections
from windgauge.analyses.wake.pair import Pair
from windgauge.analyses.wake.request import WakeRequest
from windgauge.analyses.wake.result import Deflection, WakeResult
from windgauge.analyses.wake.sweep import Sweep, sweep
from windgauge.modelling.search import Candidate, Search
from windgauge.modelling.table_problem import TableProblem


@dataclass(frozen=True)
class Experiment:
    """The measured deflection, and the models that are still to be searched."""

    pair: Pair
    table: WakeTable
    sweep: Sweep
    problem: TableProblem
    candidates: list[Candidate]


@dataclass(frozen=True)
class WakeStudy:
    """The result, and the sweep that the report draws."""

    result: WakeResult
    sweep: Sweep


def prepare(records: pl.DataFrame, pair: Pair, request: WakeRequest) -> Experiment:
    """Build the feature table, measure the deflection, and set up the paper's models."""
    table = wake_table(records, pair)
    swept = sweep(table, pair, request)
    problem, candidates = plan_comparison(table, request)
    return Experiment(pair, table, swept, problem, candidates)


def conclude(experiment: Experiment, request: WakeRequest, searches: Sequence[Search]) -> WakeStudy:
    """Put the deflection, the models' scores and FLORIS's prediction into one result."""
    pair = experiment.pair
    table = experiment.table
    swept = experiment.sweep
    models, importances = score_models(experiment.problem, searches, swept, pair, request)
    unsteered = swept.by_vane[0]
    result = WakeResult(
        upstream=pair.upstream,
        downstream=pair.downstream,
        references=sorted(pair.references),
        spacing_diameters=pair.spacing_diameters,
        bearing_deg=pair.bearing_deg,
        sector_deg=pair.sector_deg,
        north_turn_deg=pair.turn_deg,
        rows_used=len(table.rows),
        wind_speed_ms=request.wind_speed_ms,
        turbulence=swept.turbulence,
        turbulence_from=table.turbulence_from,
        steered=swept.steered,
        centre_deg=unsteered.centre_deg,
        depth_pct=100 * swept.shape.depth,
        models=models,
        importances=importances,
        by_vane=_with_floris(swept, pair, request),
        warnings=[*pair.warnings, *table.warnings, *swept.warnings],
    )
    return WakeStudy(result, swept)


def _with_floris(swept: Sweep, pair: Pair, request: WakeRequest) -> list[Deflection]:
    predicted_diameters = floris_deflections(
        pair.spacing_diameters,
        [deflection.vane_deg for deflection in swept.by_vane],
        request.wind_speed_ms,
        swept.turbulence or request.turbulence,
    )
    return [
        deflection.model_copy(
            update={"floris_diameters": predicted_diameters.get(deflection.vane_deg)}
        )
        for deflection in swept.by_vane
    ]
