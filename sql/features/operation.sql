-- One row per turbine and time, with power wherever the turbine ran normally. Outliers of the power
-- curve keep theirs: a change in performance is just what that filter would hide.
CREATE OR REPLACE VIEW features.operation AS
SELECT
    time,
    turbine,
    if(valid OR reason IN ('outlier', 'high_wind'), power_kw, NULL) AS power_kw,
    if(reason IN ('impossible', 'stuck', 'excluded'), NULL, wind_speed_ms) AS wind_speed_ms,
    -- A nacelle follows the wind only while its turbine runs.
    if(power_kw > 0 AND reason IS DISTINCT FROM 'excluded',
        coalesce(wind_direction_deg, nacelle_deg + coalesce(vane_deg, 0)), NULL) AS direction_deg,
    if(reason = 'excluded', NULL, temperature_c) AS temperature_c,
    upgrade_on
FROM clean.scada;
