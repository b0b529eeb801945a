-- One row per time when half of the farm ran normally: its power had all of it run, and the weather
-- at the turbines that did. Each missing turbine is made up for by its usual share.
CREATE OR REPLACE VIEW features.farm AS
WITH running AS (FROM clean.scada WHERE valid OR reason IN ('outlier', 'high_wind')),
sizes AS (
    SELECT turbine, greatest(avg(power_kw), 1e-9) / sum(greatest(avg(power_kw), 1e-9)) OVER () AS share
    FROM running GROUP BY turbine
)
SELECT
    time,
    sum(power_kw) / sum(share) AS power_kw,
    avg(wind_speed_ms) AS wind_speed_ms,
    avg(wind_speed_std_ms) AS wind_speed_std_ms,
    (degrees(atan2(avg(sin(heading)), avg(cos(heading)))) + 360) % 360 AS wind_direction_deg,
    median(temperature_c) AS temperature_c,
    median(pressure_hpa) AS pressure_hpa
FROM (
    SELECT *, radians(coalesce(wind_direction_deg, nacelle_deg + coalesce(vane_deg, 0))) AS heading
    FROM running
) JOIN sizes USING (turbine)
GROUP BY time
HAVING sum(share) >= 0.45;
