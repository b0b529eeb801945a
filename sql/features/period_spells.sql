-- One row per spell of any event that reaches into a period, with its part within that period.
WITH parts AS (
    SELECT
        turbine,
        spell_start AS start_time,
        min(time) AS period_start,
        max(time) + to_microseconds(round($step_hours * 3.6e9)::BIGINT) AS period_end,
        count(*) * $step_hours AS period_hours,
        sum(potential_kwh::DECIMAL(18, 6) - produced_kwh::DECIMAL(18, 6))::DOUBLE / 1000 AS period_mwh
    FROM features.ledger_records
    WHERE time >= $start AND time < $end AND spell_start IS NOT NULL
    GROUP BY ALL
)
FROM features.spells LEFT JOIN parts USING (turbine, start_time)
QUALIFY count(period_mwh) OVER (PARTITION BY event_id) > 0
ORDER BY turbine, start_time
