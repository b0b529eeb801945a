"""From the three fan-outs to the answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from windgauge.analyses.irradiance.estimate import daytime_mean, estimate_target
from windgauge.analyses.irradiance.problems import OURS, FanOut, Plan, settings_of
from windgauge.analyses.irradiance.result import IrradianceResult
from windgauge.analyses.irradiance.scores import our_score, predictions, thesis_scores
from windgauge.modelling.search import Search, require_any


@dataclass(frozen=True)
class IrradianceStudy:
    result: IrradianceResult
    places: pl.DataFrame
    series: pl.DataFrame | None


def conclude(
    plan: Plan,
    tuned: Sequence[Search],
    thesis: Sequence[Search],
    pooled: FanOut,
    ours: Sequence[Search],
) -> IrradianceStudy:
    network, settings = plan.network, settings_of(tuned)
    unseen, seen = (
        predictions(pooled, require_any(ours), kind) for kind in ("without", "with all")
    )
    models = thesis_scores(plan, thesis, settings) | {OURS: our_score(unseen, seen)}
    found = None if network.target is None else estimate_target(plan, pooled, ours, settings)
    alone = "There is one measuring station, so the errors are of its own later days."
    result = IrradianceResult(
        stations={
            name: daytime_mean(network.rows.filter(station=name), "j_cm2")
            for name in network.stations
        },
        signals=network.signals,
        scored_from=network.split,
        models=models,
        best=min(models, key=lambda name: models[name].mae_j_cm2),
        estimate=found.estimate if found else None,
        warnings=network.warnings
        + [alone] * (len(network.stations) == 1)
        + (found.warnings if found else []),
    )
    return IrradianceStudy(result, network.places, found.series if found else None)
