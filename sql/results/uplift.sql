-- One row per `uplift` run and upgraded turbine, and one with no turbine for the group.
CREATE OR REPLACE VIEW results.uplift AS
WITH estimates AS (
    SELECT mlflow_run_id, finished_at, result, NULL::VARCHAR AS turbine, result AS estimate
    FROM results.runs WHERE analysis = 'uplift'
    UNION ALL
    SELECT mlflow_run_id, finished_at, result, entry.key, entry.value
    FROM results.runs, unnest(map_entries((result -> 'turbines')::MAP(VARCHAR, JSON))) AS t(entry)
    WHERE analysis = 'uplift'
)
SELECT
    mlflow_run_id,
    finished_at,
    turbine,
    (result ->> 'start')::TIMESTAMPTZ AS first_time,
    (result ->> 'end')::TIMESTAMPTZ AS last_time,
    (estimate ->> 'uplift_pct')::DOUBLE AS uplift_pct,
    (estimate ->> '$.interval_pct[0]')::DOUBLE AS low_pct,
    (estimate ->> '$.interval_pct[1]')::DOUBLE AS high_pct,
    (result ->> 'level')::DOUBLE AS level,
    (estimate ->> 'energy_mwh')::DOUBLE AS energy_mwh
FROM estimates;
