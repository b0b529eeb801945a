-- One row per turbine and time of the month being built whose interval overlaps a period that the
-- analyst has excluded, or has kept.
CREATE OR REPLACE TEMP TABLE month_exclusions AS
SELECT records.turbine, time, bool_or(NOT keep) AS excluded, bool_or(keep) AS kept
FROM month_records AS records
JOIN exclusions ON time + to_microseconds(getvariable('step_us')) > start_time AND time < end_time
WHERE coalesce(exclusions.turbine = records.turbine, true)
GROUP BY ALL;
