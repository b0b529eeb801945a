"""The candidates, and the answer from their searches."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta

import numpy as np
import polars as pl
from sklearn.preprocessing import StandardScaler

from windgauge.analyses.weather_power import evaluation, features
from windgauge.analyses.weather_power.clusterings import cluster_count
from windgauge.analyses.weather_power.ensembles import CLUSTERINGS
from windgauge.analyses.weather_power.request import ON_SITE, WeatherPowerRequest
from windgauge.analyses.weather_power.result import Clusters, ModelScore, Score, WeatherPowerResult
from windgauge.data.errors import InputError, listed
from windgauge.modelling.bands import coverage
from windgauge.modelling.effort import EFFORTS
from windgauge.modelling.parts import PartsModel
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Candidate, Search, require_any
from windgauge.modelling.table_problem import Design, Subject, TableProblem

FARM = "farm"
TIME = pl.col("time")
QUARTER, YEAR = pl.format("{}-Q{}", TIME.dt.year(), TIME.dt.quarter()), TIME.dt.strftime("%Y")


@dataclass(frozen=True)
class Comparison:
    rows: pl.DataFrame
    source: str
    offset_hours: int
    problem: TableProblem
    candidates: list[Candidate]
    warnings: list[str]


@dataclass(frozen=True)
class WeatherPowerStudy:
    result: WeatherPowerResult
    model: PartsModel
    held_out: pl.DataFrame  # time, power_kw, and the best model's predicted, p10_kw and p90_kw


def prepare(farm: pl.DataFrame, weather: pl.DataFrame, request: WeatherPowerRequest) -> Comparison:
    source, weather, warnings = _chosen(farm, weather, request)
    rows = features.lined_up(weather, farm)
    features.require_overlap(rows, weather, farm)
    if not rows["power_kw"].to_numpy().mean() > 0:
        raise InputError("The farm made no power in that period. Choose another.")
    present = [
        c for c in (*features.PAPER, "cosine", "previous_ms") if rows[c].count() >= 0.7 * len(rows)
    ]
    rows = rows.select("time", "power_kw", *present).drop_nulls()
    offset = 0 if source == ON_SITE else features.clock_offset_hours(weather, farm)
    if offset:
        warnings.append(
            f"The weather's clock seems {abs(offset)} hour{'s' * (abs(offset) > 1)} "
            f"{'ahead of' if offset > 0 else 'behind'} the SCADA's. Check the timezone under "
            "[reading] and [weather_reading] in site.toml."
        )
    if weather["wind_speed_std_ms"].count() <= len(weather) / 2:
        warnings.append(
            f"The weather has no standard deviations, so those of its last "
            f"{features.TRAILING_RECORDS} records stand in."
        )
    paper, rounds = (
        tuple(c for c in features.PAPER if c in present),
        {"rounds": request.boosting_rounds},
    )
    models: dict[str, tuple[str, Params]] = {
        "linear": ("linear", {}),
        "lightgbm": ("boosted_bins", {}),
    }
    if request.all_models or request.effort == "thorough":
        models["adaboost_trees"] = "adaboost_trees", {}
        models = {"stack": ("stack", rounds), **models}  # the slowest starts first
        models |= {
            "neural_network": ("small_network", {}),
            "boosted_forests": ("boosted_forests", rounds),
        }
        models |= {name: ("layered", {"clustering": name, **rounds}) for name in CLUSTERINGS}
    designs: dict[Subject, Design] = {
        (name,): Design(rows, tuple(present) if name == "lightgbm" else paper, "power_kw")
        for name in models
    }
    problem = TableProblem(designs, EFFORTS[request.effort], request.seed, keeps_predictions=True)
    candidates = [problem.candidate((name,), *model) for name, model in models.items()]
    return Comparison(rows, source, offset, problem, candidates, warnings)


def _chosen(
    farm: pl.DataFrame, weather: pl.DataFrame, request: WeatherPowerRequest
) -> tuple[str, pl.DataFrame, list[str]]:
    sources = weather["source"].unique().sort().to_list()
    fitting = [
        name for name in (*sources, ON_SITE) if (request.source or "").lower() in name.lower()
    ]
    if not fitting:
        raise InputError(
            f"--source {request.source!r} is unknown. Choose from: {listed([*sources, ON_SITE])}."
        )
    if (source := fitting[0]) != ON_SITE:
        others = f"The weather is {source}. --source chooses among {listed(sources)}."
        return source, weather.filter(source=source).sort("time"), [others] * (len(fitting) > 2)
    if not len(own := farm.drop_nulls("wind_speed_ms")):
        raise InputError(
            "The site has no wind speed and no weather file. Name one as weather under [data] in "
            "site.toml (or init's --weather), and run ingest."
        )
    return source, own, ["No weather file was used: the wind is from the farm's own anemometers."]


def conclude(comparison: Comparison, searches: Sequence[Search]) -> WeatherPowerStudy:
    problem, rows = comparison.problem, comparison.rows
    searches = sorted(require_any(searches), key=lambda search: search.held_out.mae)
    predictions = [problem.held_out(search)[0] for search in searches]
    block = QUARTER if rows.select(QUARTER).n_unique() >= 4 else TIME.dt.strftime("%G-%V")
    errors = np.array(
        [evaluation.errors_by(rows, p, block)["nmae"].to_numpy() for p in predictions]
    )
    mean_kw, models = rows["power_kw"].to_numpy().mean(), {}
    for search, predicted, tukey in zip(
        searches, predictions, evaluation.tukey_intervals(errors, 0), strict=True
    ):
        periods = pl.concat(
            evaluation.errors_by(rows, predicted, period) for period in (QUARTER, YEAR)
        )
        models[search.candidate.subject[0]] = ModelScore(
            nmae=search.held_out.mae / mean_kw,
            nrmse=search.held_out.rmse / mean_kw,
            fit_seconds=sum(stage.fit_seconds for stage in search.stages.values()) / problem.final,
            by_period={period: Score(nmae=a, nrmse=b) for period, a, b in periods.iter_rows()},
            tukey_interval_pct=tukey,
        )
    paper, clusters = problem.designs["linear",].rows(), None
    if "stack" in models:
        clusters = Clusters(
            **asdict(cluster_count(StandardScaler().fit_transform(paper.features), problem.seed))
        )
    step_minutes = features.step_of(rows) / timedelta(minutes=1)
    result = WeatherPowerResult(
        source=comparison.source,
        step_minutes=step_minutes,
        features=list(problem.designs[searches[0].candidate.subject].columns),
        rows_used=len(rows),
        models=models,
        best=searches[0].candidate.subject[0],
        band_coverage=coverage(predictions[0], paper.target, problem.held_out(searches[0])[1]),
        friedman_p=evaluation.friedman_p(errors),
        clock_offset_hours=comparison.offset_hours,
        clusters=clusters,
        warnings=comparison.warnings,
    )
    limits = {"least_kw": paper.target.min(), "most_kw": paper.target.max()}
    model = PartsModel.of(problem, {FARM: searches[0]}, step_minutes=step_minutes, **limits)
    band = model.manifest.parts[FARM].band
    assert band
    low, _, high = band.around(predictions[0]).T.clip(*limits.values())
    held_out = rows.select("time", "power_kw", predicted=predictions[0], p10_kw=low, p90_kw=high)
    return WeatherPowerStudy(result, model, held_out)
