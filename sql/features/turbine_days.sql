-- One row per turbine and day on which it sent power, from which its time in service is told.
SELECT
    turbine,
    make_timestamp(epoch_us(time))::DATE AS day,
    min(time) AS start_time,
    max(time) + to_microseconds($step_us) AS end_time,
    min(time) FILTER (power_kw > 0) AS runs_from,
    max(time) FILTER (power_kw > 0) + to_microseconds($step_us) AS runs_until,
    count(*) AS records,
    max(power_kw) FILTER (is_possible AND power_kw > 0) AS top_kw,
    round(sum(power_kw) FILTER (is_possible) * $step_us / 3.6e9, 3) AS made_kwh
FROM (SELECT *, reason IS DISTINCT FROM 'impossible' AS is_possible FROM clean.scada)
WHERE power_kw IS NOT NULL
GROUP BY 1, 2
ORDER BY 2, 1
