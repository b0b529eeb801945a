-- One row per month, with a fingerprint of each thing that its figures rest on.
WITH bounds AS (
    SELECT
        *,
        month::TIMESTAMP AT TIME ZONE 'UTC' AS month_start,
        (month + INTERVAL 1 MONTH) AT TIME ZONE 'UTC' AS month_end
    FROM meta.months
),
logs AS (
    SELECT month, sum(hash(turbine, start_time, least(end_time, month_end), message, category)) AS digest
    FROM bounds JOIN clean.log ON start_time < month_end AND coalesce(end_time, start_time) >= month_start
    GROUP BY ALL
),
weather AS (
    SELECT
        date_trunc('month', make_timestamp(epoch_us(time)))::DATE AS month,
        sum(hash(time, source, wind_speed_ms, wind_direction_deg, temperature_c)) AS digest
    FROM clean.weather GROUP BY ALL
)
SELECT
    month,
    (SELECT step_s || ' ' || phase_s FROM meta.grid) AS grid,
    records_digest::VARCHAR AS records,
    basis AS exclusions,
    rules,
    logs.digest::VARCHAR AS log,
    weather.digest::VARCHAR AS weather,
    (SELECT sum(hash(*COLUMNS(*)))::VARCHAR FROM raw.lives) AS turbine_list
FROM bounds LEFT JOIN logs USING (month) LEFT JOIN weather USING (month)
