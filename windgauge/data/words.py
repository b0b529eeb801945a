"""What a reader calls the things that JSON keys and settings name in code."""

import re
from collections.abc import Iterable

from windgauge.data.errors import listed

MODELS = {
    "adaboost_trees": "boosted trees (AdaBoost)",
    "bins": "method of bins",
    "boosted_bins": "boosted trees on the bins",
    "canopy": "forests on canopy clusters",
    "clearness": "model of the sky's clearness",
    "daily_kernel": "smooth regression, weighted by day",
    "daily_linear": "linear regression, weighted by day",
    "em": "forests on Gaussian clusters",
    "exact_gp": "exact Gaussian process",
    "exact_svr": "exact support-vector regression",
    "farthest_first": "forests on farthest-first clusters",
    "gradient_boosting": "boosted trees",
    "kmeans": "forests on k-means clusters",
    "knn": "nearest neighbours",
    "lasso": "lasso regression",
    "layered": "forests on clusters",
    "lightgbm": "boosted trees",
    "lightgbm_direction_minus_nacelle": "boosted trees, with direction less nacelle angle",
    "lightgbm_none": "boosted trees, without the yaw",
    "lightgbm_target": "boosted trees, with the yaw target",
    "lightgbm_vane": "boosted trees, with the vane angle",
    "linear": "linear regression",
    "plain_bins": "method of bins, without air density",
    "record_kernel": "smooth regression",
    "ridge": "ridge regression",
    "sector_curves": "power curves by direction",
    "sector_hour_curves": "power curves by direction and time of day",
    "small_network": "neural network",
    "sparse_gp": "sparse Gaussian process",
    "sparse_gp_calibrated": "sparse Gaussian process, on calibrated angles",
    "stack": "stack of clustered forests",
    "svr": "support-vector regression",
    "svr_direction": "support vectors, with direction",
    "svr_speed": "support vectors, on speed alone",
    "thesis_boosting": "boosted trees",
    "thesis_forest": "random forest",
    "thesis_network": "neural network",
}
# Each as a key spells it. A longer one comes before any that it holds.
UNITS = {
    "kwh_m2": "kWh/m²",
    "j_cm2": "J/cm²",
    "w_m2": "W/m²",
    "pct": "%",
    "gwh": "GWh",
    "mwh": "MWh",
    "kw": "kW",
    "ms": "m/s",
    "deg": "°",
    "hpa": "hPa",
    "oktas": "oktas",
    "mm": "mm",
    "c": "°C",
    "m": "m",
}
TERMS = {
    "ghi": "GHI",
    "dni": "DNI",
    "dhi": "DHI",
    "floris": "FLORIS",
    "telling": "narrow enough to tell",
    "aep": "annual energy",
    "mae": "MAE",
    "mlflow": "MLflow",
    "nmae": "NMAE",
    "nrmse": "NRMSE",
    "p10": "P10",
    "p50": "P50",
    "p75": "P75",
    "p90": "P90",
    "params": "settings",
    "r2": "R²",
    "rmse": "RMSE",
    "rows": "records",
    "sd": "deviation",
    "std": "deviation",
}
SIGNALS = {
    "off_deg": "wind direction",
    "misalignment_deg": "direction less nacelle angle",
    "target_deg": "yaw target",
    "vane_deg": "vane angle",
}


def model_words(name: str) -> str:
    """A kind of model, from its name in a result."""
    return MODELS.get(name, name.replace("_", " "))


def words_and_unit(key: str) -> tuple[str, str]:
    """Such as ("wind speed", "m/s") for `wind_speed_ms`. The unit is empty where there is none."""
    if key == "kwh_m2":
        return "irradiation", UNITS[key]
    unit = ""
    for spelled, symbol in UNITS.items():
        without_unit = re.sub(rf"_{spelled}(?=_|$)", "", key)
        if without_unit != key:
            key = without_unit
            unit = symbol
            break
    return " ".join(TERMS.get(word, word) for word in key.split("_")), unit


def key_heading(key: str) -> str:
    """Such as "Wind speed (m/s)" for `wind_speed_ms`."""
    words, unit = words_and_unit(key)
    return capitalised(f"{words} ({unit})" if unit else words)


def signal_words(column: str) -> str:
    """A signal without its unit, from its column's name."""
    words, _ = words_and_unit(column)
    return SIGNALS.get(column, words)


def counted(count: int, noun: str) -> str:
    """Such as "1 turbine" or "1,200 turbines"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def capitalised(text: str) -> str:
    """With a capital first letter, and the others as they are."""
    return text[:1].upper() + text[1:]


def turbine_words(names: Iterable[str], *, most: int = 12) -> str:
    """Turbines as a sentence names them: "T1 and T2", or "turbines 5 and 6" for bare numbers."""
    names = list(names)
    noun = ""
    if any(name.isdigit() for name in names):
        noun = "turbine " if len(names) == 1 else "turbines "
    if 1 < len(names) <= most:
        return f"{noun}{', '.join(names[:-1])} and {names[-1]}"
    return noun + listed(names, most=most)


def opening_with_turbines(names: Iterable[str], *, most: int = 12) -> str:
    """As `turbine_words`, for the start of a sentence. A name keeps its own case."""
    names = list(names)
    words = turbine_words(names, most=most)
    return capitalised(words) if any(name.isdigit() for name in names) else words
