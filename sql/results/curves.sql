-- One row per `curves` run, turbine and 0.5 m/s bin.
CREATE OR REPLACE VIEW results.curves AS
SELECT
    mlflow_run_id,
    finished_at,
    entry.key AS turbine,
    unnest(
        from_json(entry.value -> 'curve', '[{"bin_ms": "DOUBLE", "wind_speed_ms": "DOUBLE",
            "power_kw": "DOUBLE", "uncertainty_kw": "DOUBLE", "records": "BIGINT",
            "complete": "BOOLEAN"}]'),
        recursive := true
    )
FROM (FROM results.runs WHERE analysis = 'curves'),
    unnest(map_entries((result -> 'turbines')::MAP(VARCHAR, JSON))) AS t(entry);
