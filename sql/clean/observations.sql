-- One row per station and time. Where files overlap, the newest wins signal by signal.
-- An impossible value is blanked, and an excluded period is left out.
WITH merged AS (
    SELECT
        time,
        station,
        arg_max(
            COLUMNS(stated.* EXCLUDE (time, station, source_record, first_version, last_version,
                read_as)),
            (precedence, source_record)
        )
    FROM raw.observations AS stated JOIN meta.precedence USING (last_version)
    WHERE time >= getvariable('month_start') AND time < getvariable('month_end')
    GROUP BY time, station
)
SELECT
    time,
    station,
    -- A pyranometer reads a little below zero at night.
    if(irradiance_w_m2 BETWEEN -20 AND 1500, greatest(irradiance_w_m2, 0), NULL) AS irradiance_w_m2,
    if(cloud_oktas BETWEEN 0 AND 9, least(cloud_oktas, 8), NULL) AS cloud_oktas,
    if(visibility_m BETWEEN 0 AND 300000, visibility_m, NULL) AS visibility_m,
    if(humidity_pct BETWEEN 0 AND 105, humidity_pct, NULL) AS humidity_pct,
    if(temperature_c BETWEEN -70 AND 60, temperature_c, NULL) AS temperature_c,
    if(dew_point_c BETWEEN -80 AND 40, dew_point_c, NULL) AS dew_point_c,
    if(pressure_hpa BETWEEN 500 AND 1100, pressure_hpa, NULL) AS pressure_hpa,
    if(wind_speed_ms BETWEEN 0 AND 75, wind_speed_ms, NULL) AS wind_speed_ms,
    if(gust_ms BETWEEN 0 AND 110, gust_ms, NULL) AS gust_ms,
    if(wind_direction_deg BETWEEN 0 AND 360, wind_direction_deg % 360, NULL) AS wind_direction_deg,
    if(rain_mm BETWEEN 0 AND 400, rain_mm, NULL) AS rain_mm,
    sunshine_hours,
    fog,
    rain,
    snow,
    ice,
    source_file
FROM merged
WHERE NOT EXISTS (
    FROM exclusions
    WHERE NOT keep AND coalesce(turbine = station, true) AND time >= start_time AND time < end_time
)
