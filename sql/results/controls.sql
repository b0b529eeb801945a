-- One row per `controls` run and combination-model pair of its ranking.
CREATE OR REPLACE VIEW results.controls AS
SELECT
    mlflow_run_id,
    finished_at,
    unnest(
        from_json(result -> 'ranking', '[{"k": "INTEGER", "rank": "INTEGER", "controls": ["VARCHAR"],
            "model": "VARCHAR", "found_by": "VARCHAR", "tuning_rmse_kw": "DOUBLE",
            "rmse_kw": "DOUBLE", "r2": "DOUBLE"}]'),
        recursive := true
    )
FROM results.runs
WHERE analysis = 'controls';
