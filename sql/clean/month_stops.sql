-- One row per turbine and time of the month being built whose interval overlaps a logged stop.
CREATE OR REPLACE TEMP TABLE month_stops AS
WITH stops AS (
    SELECT turbine, start_time, end_time FROM clean.events
    WHERE end_time > getvariable('month_start') AND start_time < getvariable('month_end')
),
-- Stops may overlap, so each carries the latest end of all that began before it.
reach AS (
    SELECT turbine, start_time, max(end_time) OVER (PARTITION BY turbine ORDER BY start_time) AS until
    FROM stops
),
intervals AS (
    SELECT turbine, time, time + to_microseconds(getvariable('step_us')) AS interval_end
    FROM month_records SEMI JOIN stops USING (turbine)
)
SELECT intervals.turbine, time
FROM intervals
ASOF JOIN reach ON intervals.turbine = reach.turbine AND interval_end > start_time
WHERE until > time;
