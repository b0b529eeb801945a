-- One row per check of clean.observations, with the number of rows that fail it.
SELECT 'station and time are unique' AS "check", count(*) - count(DISTINCT (station, time)) AS failing
FROM clean.observations
WHERE time >= getvariable('month_start') AND time < getvariable('month_end')
