-- One row per step and phase of the records with power, the one that covers most time first.
-- Time that several files cover counts once.
WITH reached AS (
    SELECT
        step_s,
        phase_s,
        is_steady,
        epoch(first_time) AS start_s,
        epoch(last_time) + step_s AS end_s,
        max(epoch(last_time) + step_s) OVER (
            PARTITION BY step_s, phase_s, is_steady, turbine ORDER BY first_time, last_time
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS covered_until_s
    FROM raw.stretches
    WHERE has_power AND step_s IS NOT NULL
),
covered AS (
    SELECT
        step_s,
        phase_s,
        is_steady,
        sum(greatest(end_s - greatest(start_s, covered_until_s), 0)) AS seconds
    FROM reached
    GROUP BY ALL
)
SELECT step_s, phase_s, is_steady
FROM covered
ORDER BY is_steady DESC, sum(seconds) OVER (PARTITION BY step_s, is_steady) DESC, step_s DESC,
    seconds DESC, phase_s
