-- One row per station and hour, with its place. KNMI derives sunshine duration from the irradiance,
-- so it is left out here, where every model gets its columns.
CREATE OR REPLACE VIEW features.hours AS
SELECT
    date_trunc('hour', time) AS time,
    station,
    any_value(latitude) AS latitude,
    any_value(longitude) AS longitude,
    avg(COLUMNS('^(irradiance|cloud|visibility|humidity|temperature|dew|pressure|wind_speed|gust)_'))::FLOAT,
    sum(rain_mm)::FLOAT AS rain_mm,
    arg_max(wind_direction_deg, time)::FLOAT AS wind_direction_deg,
    max(COLUMNS('^(fog|rain|snow|ice)$'))::FLOAT
FROM clean.observations LEFT JOIN raw.turbines ON turbine = station
GROUP BY 1, 2;
