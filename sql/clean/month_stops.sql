-- One row per turbine and time of the month being built whose interval overlaps a logged stop.
CREATE OR REPLACE TEMP TABLE month_stops AS
WITH stops AS (
    SELECT turbine, start_time, end_time FROM raw.events
    WHERE end_time > getvariable('month_start') AND start_time < getvariable('month_end')
),
logged AS (SELECT turbine, time FROM month_records SEMI JOIN stops USING (turbine)),
steps AS (
    SELECT turbine, quantile_disc(gap, 0.25) AS step
    FROM (SELECT turbine, time - lag(time) OVER (PARTITION BY turbine ORDER BY time) AS gap FROM logged)
    GROUP BY turbine
),
-- Stops may overlap, so each carries the latest end of all that began before it.
reach AS (
    SELECT turbine, start_time, max(end_time) OVER (PARTITION BY turbine ORDER BY start_time) AS until
    FROM stops
)
SELECT intervals.turbine, time
FROM (
    SELECT turbine, time, time + coalesce(step, INTERVAL 10 MINUTE) AS interval_end
    FROM logged JOIN steps USING (turbine)
) AS intervals
ASOF JOIN reach ON intervals.turbine = reach.turbine AND interval_end > start_time
WHERE until > time;
