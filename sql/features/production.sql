-- One row per turbine and time, with the power that it made and a `ledger.terms.Status`. A logged
-- stop is only flagged, since the ledger weighs the log against the power itself.
WITH records AS (
    SELECT
        *,
        -- The survey may have blanked some of the zeros, and northing has turned the directions.
        power_kw = 0 AND coalesce(wind_speed_ms, pitch_deg, temperature_c) IS NOT NULL
            AND coalesce(wind_speed_ms, 0) = 0
            AND coalesce(pitch_deg, 0) = 0
            AND coalesce(temperature_c, 0) = 0 AS is_all_zeros
    FROM clean.scada
)
SELECT
    time,
    turbine,
    if(reason IN ('impossible', 'stuck') OR NOT isfinite(power_kw), NULL, power_kw) AS power_kw,
    if(reason IN ('impossible', 'stuck', 'excluded'), NULL, wind_speed_ms) AS wind_speed_ms,
    if(power_kw > 0 AND reason IS DISTINCT FROM 'excluded',
        coalesce(wind_direction_deg, nacelle_deg + coalesce(vane_deg, 0)), NULL) AS direction_deg,
    if(reason = 'excluded' OR is_all_zeros, NULL, temperature_c) AS temperature_c,
    power_setpoint_kw AS set_point_kw,
    nullif(NOT is_normal, false) AS is_flagged,
    nullif(is_all_zeros, false) AS is_all_zeros,
    CASE
        WHEN reason = 'excluded' THEN 9
        WHEN reason = 'missing' AND state = 'stop' THEN 4
        WHEN reason IN ('missing', 'impossible', 'stuck') THEN 0
        WHEN reason IS NULL OR reason = 'high_wind' THEN 1
        WHEN reason = 'outlier' THEN 2
        WHEN state = 'icing' THEN 8
        WHEN state = 'cap' THEN 6
        WHEN state = 'derate' THEN 7
        WHEN state = 'mode' THEN 10
        WHEN state = 'stop' OR reason = 'downtime' THEN 4
        WHEN reason = 'curtailed' THEN 5
        WHEN reason = 'not_normal' THEN 1
        ELSE 3
    END AS status
FROM records
