-- One row per hour, turbine and life in a period: its mean potential, and whether turbines showed it.
SELECT
    date_trunc('hour', make_timestamp(epoch_us(time))) AS time,
    ledger.turbine,
    life,
    sum(potential_kwh::DECIMAL(18, 6))::DOUBLE / (count(*) * $step_hours) AS potential_kw,
    count(*) FILTER (potential_source NOT IN ('weather', 'usual_power', 'unknown')) / count(*)
        AS measured
FROM features.ledger_records AS ledger
JOIN features.turbines ON turbines.turbine = ledger.turbine
    AND ledger.time >= start_time AND ledger.time < end_time
WHERE ledger.time >= $start AND ledger.time < $end
GROUP BY 1, 2, 3
ORDER BY 1, 2, 3
