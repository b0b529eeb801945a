-- One row per check of features.power_matrix, with the number of rows that fail it.
SELECT 'time is unique' AS "check", count(*) - count(DISTINCT time) AS failing
FROM features.power_matrix
WHERE time >= getvariable('month_start') AND time < getvariable('month_end')
