"""Which weather is used, and which models are compared on it."""

from dataclasses import dataclass

import polars as pl

from windgauge.analyses.weather_power.alignment import clock_offset_hours, lined_up, require_overlap
from windgauge.analyses.weather_power.ensembles import CLUSTERINGS
from windgauge.analyses.weather_power.features import (
    EXTRA_FEATURES,
    PAPER_FEATURES,
    TRAILING_RECORDS,
)
from windgauge.analyses.weather_power.request import ON_SITE, WeatherPowerRequest
from windgauge.data.errors import InputError, listed
from windgauge.modelling.effort import EFFORTS
from windgauge.modelling.recipes import Params
from windgauge.modelling.search import Candidate
from windgauge.modelling.table_problem import Design, Subject, TableProblem

MIN_FEATURE_SHARE = 0.7  # of the rows; an emptier feature is dropped, so its gaps cost no rows


@dataclass(frozen=True)
class Comparison:
    """The models that are to be searched, all on the same rows."""

    rows: pl.DataFrame  # time, power_kw and the features, without nulls
    source: str  # of the weather
    offset_hours: int  # of the weather's clock; it is reported, and not corrected
    problem: TableProblem
    candidates: list[Candidate]
    warnings: list[str]


def prepare(farm: pl.DataFrame, weather: pl.DataFrame, request: WeatherPowerRequest) -> Comparison:
    """Line the chosen weather up with the farm's power, and set up a candidate for each model.

    `farm` has a row per time, with the whole farm's `power_kw` and its anemometers' wind.
    `weather` has a row per `source` and time. Raises InputError if they share too little.
    """
    source, weather, warnings = _choose_weather(farm, weather, request)
    rows = lined_up(weather, farm)
    require_overlap(rows, weather, farm)
    if not rows["power_kw"].to_numpy().mean() > 0:
        raise InputError("The farm made no power in that period. Choose another.")
    all_features = tuple(
        name
        for name in (*PAPER_FEATURES, *EXTRA_FEATURES)
        if rows[name].count() >= MIN_FEATURE_SHARE * len(rows)
    )
    paper_features = tuple(name for name in all_features if name in PAPER_FEATURES)
    rows = rows.select("time", "power_kw", *all_features).drop_nulls()

    offset_hours = 0 if source == ON_SITE else clock_offset_hours(weather, farm)
    if offset_hours:
        warnings.append(_clock_warning(offset_hours))
    if weather["wind_speed_std_ms"].count() <= len(weather) / 2:
        warnings.append(
            "The weather has no standard deviations, so those of its last "
            f"{TRAILING_RECORDS} records stand in."
        )

    models = _models(request)
    designs: dict[Subject, Design] = {
        (name,): Design(rows, all_features if name == "lightgbm" else paper_features, "power_kw")
        for name in models
    }
    problem = TableProblem(designs, EFFORTS[request.effort], request.seed, keeps_predictions=True)
    candidates = [
        problem.candidate((name,), family, fixed) for name, (family, fixed) in models.items()
    ]
    return Comparison(rows, source, offset_hours, problem, candidates, warnings)


def _models(request: WeatherPowerRequest) -> dict[str, tuple[str, Params]]:
    """Each model's family and fixed parameters, by its name, in the order that they start."""
    default_models: dict[str, tuple[str, Params]] = {
        "linear": ("linear", {}),
        "lightgbm": ("boosted_bins", {}),
    }
    if not request.all_models and request.effort != "thorough":
        return default_models
    rounds = request.boosting_rounds
    models: dict[str, tuple[str, Params]] = {
        "stack": ("stack", {"rounds": rounds}),  # the slowest starts first
        **default_models,
        "adaboost_trees": ("adaboost_trees", {}),
        "neural_network": ("small_network", {}),
        "boosted_forests": ("boosted_forests", {"rounds": rounds}),
    }
    for clustering in CLUSTERINGS:
        models[clustering] = ("layered", {"clustering": clustering, "rounds": rounds})
    return models


def _choose_weather(
    farm: pl.DataFrame, weather: pl.DataFrame, request: WeatherPowerRequest
) -> tuple[str, pl.DataFrame, list[str]]:
    """The first source whose name holds the requested text, its records, and warnings.

    Weather files come in alphabetical order, and the farm's own anemometers last.
    """
    file_sources = weather["source"].unique().sort().to_list()
    all_sources = [*file_sources, ON_SITE]
    wanted = (request.source or "").lower()
    matching = [name for name in all_sources if wanted in name.lower()]
    if not matching:
        raise InputError(
            f"--source {request.source!r} is unknown. Choose from: {listed(all_sources)}."
        )
    source = matching[0]
    if source != ON_SITE:
        warnings = []
        if len(matching) > 2:  # with no --source, one file and the anemometers always match
            warnings.append(
                f"The weather is {source}. --source chooses among {listed(file_sources)}."
            )
        return source, weather.filter(source=source).sort("time"), warnings

    on_site = farm.drop_nulls("wind_speed_ms")
    if on_site.is_empty():
        raise InputError(
            "The site has no wind speed and no weather file. Name one as weather under [data] in "
            "site.toml (or init's --weather), and run ingest."
        )
    warning = "No weather file was used: the wind is from the farm's own anemometers."
    return source, on_site, [warning]


def _clock_warning(offset_hours: int) -> str:
    unit = "hours" if abs(offset_hours) > 1 else "hour"
    relation = "ahead of" if offset_hours > 0 else "behind"
    return (
        f"The weather's clock seems {abs(offset_hours)} {unit} {relation} the SCADA's. Check the "
        "timezone under [reading] and [weather_reading] in site.toml."
    )
