-- One row per turbine and side signal, with the days on which it never changed while the turbine ran.
WITH days AS (
    SELECT
        turbine,
        time::DATE AS day,
        min(COLUMNS('^(wind_direction_deg|nacelle_deg|vane_deg|temperature_c|pressure_hpa)$'))
            = max(COLUMNS('^(wind_direction_deg|nacelle_deg|vane_deg|temperature_c|pressure_hpa)$'))
            AS "\0"
    FROM clean.records
    WHERE time >= getvariable('month_start') AND time < getvariable('month_end')
    GROUP BY 1, 2
    HAVING count(*) >= 12 AND min(power_kw) < max(power_kw) AND max(power_kw) > 0
)
SELECT turbine, signal, list(day ORDER BY day) AS days
FROM (UNPIVOT days ON COLUMNS(* EXCLUDE (turbine, day)) INTO NAME signal VALUE is_constant)
WHERE is_constant
GROUP BY ALL
ORDER BY ALL
