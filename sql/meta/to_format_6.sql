-- One row per logged stop gains its code and category, and each listed turbine gets its one life.
ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS code VARCHAR;
ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS category VARCHAR;

INSERT INTO raw.lives BY NAME SELECT turbine, rated_power_kw, rotor_diameter_m FROM raw.turbines;

-- The next load reads the status logs again: files that have stops, or that have no records.
UPDATE meta.paths SET reading = 'without categories'
WHERE version IN (
    SELECT version FROM raw.versions
    WHERE forgotten_at IS NULL
        AND (row_count = 0 OR source_file IN (SELECT source_file FROM raw.events))
);

-- Each finished month that `losses` has reported stands as its longest, and then latest, run gave it.
INSERT INTO results.statements
WITH months AS (
    SELECT
        finished_at,
        request,
        month.value AS account,
        (month.key || '-01')::DATE AS first_day,
        first_day::TIMESTAMP AT TIME ZONE 'UTC' AS month_start,
        (first_day + INTERVAL 1 MONTH) AT TIME ZONE 'UTC' AS month_end
    FROM (FROM results.runs WHERE analysis = 'losses'),
        unnest(map_entries((result -> 'months')::MAP(VARCHAR, JSON))) AS months(month)
)
SELECT
    first_day,
    greatest(month_start, (request ->> 'start')::TIMESTAMPTZ) AS start_time,
    least(month_end, (request ->> 'end')::TIMESTAMPTZ) AS end_time,
    finished_at,
    (account ->> 'produced_mwh')::DOUBLE,
    account -> 'losses_mwh',
    NULL,
    NULL
FROM months
WHERE month_end <= finished_at
QUALIFY row_number() OVER (PARTITION BY first_day ORDER BY end_time - start_time DESC, finished_at DESC) = 1;
