-- One row per source and time with a possible wind speed. Where files overlap, the newest wins.
CREATE OR REPLACE VIEW clean.weather AS
SELECT
    time,
    source,
    wind_speed_ms,
    if(wind_speed_std_ms BETWEEN 0 AND 25, wind_speed_std_ms, NULL) AS wind_speed_std_ms,
    if(abs(wind_direction_deg) <= 720, (wind_direction_deg + 720) % 360, NULL) AS wind_direction_deg,
    if(wind_direction_std_deg BETWEEN 0 AND 180, wind_direction_std_deg, NULL)
        AS wind_direction_std_deg,
    if(temperature_c BETWEEN -60 AND 60, temperature_c, NULL) AS temperature_c,
    if(pressure_hpa BETWEEN 500 AND 1100, pressure_hpa, NULL) AS pressure_hpa
FROM raw.weather JOIN raw.files USING (source_file)
WHERE wind_speed_ms BETWEEN 0 AND 75
QUALIFY row_number() OVER (
    PARTITION BY source, time ORDER BY modified_ns DESC, source_file DESC, source_record DESC
) = 1;
