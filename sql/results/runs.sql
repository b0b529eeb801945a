-- One row per finished analysis. `result` is the JSON that the command printed.
CREATE TABLE IF NOT EXISTS results.runs (
    mlflow_run_id VARCHAR PRIMARY KEY,
    analysis VARCHAR NOT NULL,
    finished_at TIMESTAMPTZ NOT NULL,
    answer VARCHAR NOT NULL,
    report VARCHAR NOT NULL,
    request JSON NOT NULL,
    result JSON NOT NULL
);
