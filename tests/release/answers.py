"""Questions put to a workspace, in the same words to the release and to today's code.

`run` takes a command's arguments, and returns its JSON for that workspace.
"""

import hashlib
import json

from tests.release.archive import MLFLOW_STORE, PLACEHOLDER, SITE

PREDICT_INPUTS = {
    "controls": "new/scada.csv",
    "curves": "new/scada.csv",
    "weather-power": "new/weather.csv",
}
# The examples stored with the models are of a calm, in which any model says zero.
PART_LOAD = {"wind_speed_ms": 8.0, "normalised_ms": 8.0, "T01": 600.0, "T04": 650.0}


def portable(document, home):
    return json.loads(json.dumps(document).replace(str(home), PLACEHOLDER))


def fingerprint(run, home, table, columns):
    """The number of rows, and a checksum of each column, so that a failure names the column."""
    quoted = ", ".join(f'"{column}"' for column in columns)
    rows = portable(run("sql", SITE, f"SELECT {quoted} FROM {table} ORDER BY ALL"), home)
    checksums = {column: _checksum([row[column] for row in rows]) for column in columns}
    return {"rows": len(rows), "checksums": checksums}


def status(run, home):
    """Without the two figures that are meant to move."""
    [site] = portable(run("status", SITE), home)["sites"]
    del site["age_days"]
    del site["format_version"]
    return site


def prediction(run, home, analysis):
    return run("predict", SITE, analysis, home / PREDICT_INPUTS[analysis])


def mlflow_prediction(home, analysis):
    """What the champion, opened by MLflow alone, makes of the example stored with it."""
    import mlflow.pyfunc

    store_uri = f"sqlite:///{home / MLFLOW_STORE}"
    client = mlflow.MlflowClient(store_uri, store_uri)
    champion = client.get_model_version_by_alias(f"{SITE}-{analysis}", "champion")
    model = mlflow.pyfunc.load_model(champion.source)
    example = model.input_example
    windier = {column: value for column, value in PART_LOAD.items() if column in example}
    return model.predict(example.assign(**windier)).to_dict("records")


def _checksum(values):
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]
