-- One row per turbine and time, with `valid` and the reason where it is not. Directions are northed.
-- An impossible reading of a side signal blanks that signal and leaves the record valid.
WITH judged AS (
    SELECT
        month_faults.*,
        CAST(time AS DATE) AS day,
        CASE
            -- The analyst can overrule a judgement, but cannot make a value out of none.
            WHEN fault IN ('excluded', 'duplicate', 'missing', 'impossible', 'partial') THEN fault
            WHEN kept THEN NULL
            WHEN fault IS NOT NULL THEN fault
            WHEN abs(power_kw - centre_kw) > tolerance_kw THEN 'outlier'
            WHEN wind_speed_ms > getvariable('max_wind_speed_ms') THEN 'high_wind'
        END AS reason
    FROM month_faults
    LEFT JOIN month_curves AS curves
        ON curves.turbine = month_faults.turbine AND curves.month = month_faults.month
            AND curves.life = month_faults.life AND bin = round(wind_speed_ms * 2)
),
offsets AS (
    SELECT
        turbine,
        day,
        any_value(offset_deg) FILTER (signal = 'nacelle') AS nacelle_offset_deg,
        any_value(offset_deg) FILTER (signal = 'wind_direction') AS direction_offset_deg
    FROM clean.northing
    WHERE day >= getvariable('month_start') AND day < getvariable('month_end')
    GROUP BY ALL
)
SELECT
    time,
    turbine,
    power_kw,
    wind_speed_ms,
    if(wind_speed_std_ms BETWEEN 0 AND 25, wind_speed_std_ms, NULL) AS wind_speed_std_ms,
    if(abs(wind_direction_deg) <= 1080,
        (wind_direction_deg - coalesce(direction_offset_deg, 0) + 1440) % 360, NULL)
        AS wind_direction_deg,
    if(abs(nacelle_deg) <= 1080, (nacelle_deg - coalesce(nacelle_offset_deg, 0) + 1440) % 360, NULL)
        AS nacelle_deg,
    CASE WHEN abs(vane_deg) <= 180 THEN vane_deg WHEN vane_deg BETWEEN 180 AND 360 THEN vane_deg - 360 END
        AS vane_deg,
    if(pitch_deg BETWEEN -30 AND 120, pitch_deg, NULL) AS pitch_deg,
    if(temperature_c BETWEEN -60 AND 60, temperature_c, NULL) AS temperature_c,
    if(pressure_hpa BETWEEN 500 AND 1100, pressure_hpa, NULL) AS pressure_hpa,
    is_normal,
    yaw_offset_target_deg,
    upgrade_on,
    reason IS NULL AS valid,
    reason,
    source_file,
    duration_s,
    regridded,
    power_setpoint_kw,
    state
FROM judged LEFT JOIN offsets USING (turbine, day)
