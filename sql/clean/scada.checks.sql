-- One row per check of clean.scada, with the number of rows that fail it.
UNPIVOT (
    SELECT
        count(*) - count(DISTINCT (turbine, time)) AS "turbine and time are unique",
        count(*) FILTER (valid AND power_kw IS NULL) AS "a valid record has power",
        count(*) FILTER (valid AND wind_speed_ms NOT BETWEEN 0 AND 75) AS "wind speed is in range",
        count(*) FILTER (least(nacelle_deg, wind_direction_deg) < 0
            OR greatest(nacelle_deg, wind_direction_deg) >= 360) AS "directions are in range"
    FROM clean.scada
    WHERE time >= getvariable('month_start') AND time < getvariable('month_end')
) ON COLUMNS(*) INTO NAME "check" VALUE failing
