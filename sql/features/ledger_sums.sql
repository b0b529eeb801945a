-- One row per turbine, life, month and all that tells the ledger's rows apart, within a period.
SELECT
    ledger.turbine,
    life,
    strftime(date_trunc('month', make_timestamp(epoch_us(time))), '%Y-%m') AS month,
    cause,
    kind,
    potential_source,
    evidence,
    coalesce(message, code) AS entry,
    count(*) * $step_hours AS hours,
    -- As decimals, whose sum does not depend on the order of the rows.
    sum(produced_kwh::DECIMAL(18, 6))::DOUBLE / 1000 AS produced_mwh,
    sum(potential_kwh::DECIMAL(18, 6) - produced_kwh::DECIMAL(18, 6))::DOUBLE / 1000 AS lost_mwh
FROM features.ledger_records AS ledger
JOIN features.turbines ON turbines.turbine = ledger.turbine AND time >= start_time AND time < end_time
WHERE time >= $start AND time < $end
GROUP BY ALL
ORDER BY ALL
