"""The model families of `uplift`. Stored models name them, so they keep their meaning."""

from optuna.distributions import (
    FloatDistribution,
)

from windgauge.modelling.daily_ridge import DailyRidge
from windgauge.modelling.families import Family

DAILY_SPACE = {
    "day_weight": FloatDistribution(6, 24, log=True),
    "shrink": FloatDistribution(0.1, 0.6, log=True),
}


FAMILIES = {
    "daily_kernel": Family(
        lambda params, seed, _: DailyRidge(**params, context=True, random_state=seed),
        DAILY_SPACE | {"smooth": FloatDistribution(0.01, 0.1, log=True)},
        {"day_weight": 12.0, "shrink": 0.25, "smooth": 0.02},
        by_day=True,
    ),
    "daily_linear": Family(
        lambda params, *_: DailyRidge(**params, waves=0, context=True, random_state=0),
        DAILY_SPACE,
        {"day_weight": 12.0, "shrink": 0.25},
        by_day=True,
    ),
    # Toggling cancels drift, so there only the error of single records counts.
    "record_kernel": Family(
        lambda params, seed, _: DailyRidge(**params, day_weight=0, context=True, random_state=seed),
        {
            "shrink": FloatDistribution(0.003, 0.1, log=True),
            "smooth": FloatDistribution(0.005, 0.3, log=True),
        },
        {"shrink": 0.02, "smooth": 0.04},
    ),
}
