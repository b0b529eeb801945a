-- One row per turbine and step of the site's grid, with all that the files say of it. Nothing is
-- judged or corrected yet, except that a logged stop makes a record not normal.
WITH merged AS (
    SELECT
        COLUMNS('^(turbine|slot_us|.*_(kw|ms|deg|c|hpa)|is_normal|upgrade_on|source_file)$'),
        overlap_s AS duration_s,
        if(start_us <> stated_us, 'snapped', NULL) AS regridded,
        false AS conflicting,
        false AS is_held,
        false AS is_too_coarse
    FROM span_pieces ANTI JOIN span_merged USING (turbine, slot_us)
    UNION ALL BY NAME
    FROM span_merged
),
stops AS (
    SELECT turbine, epoch_us(start_time) AS start_us, epoch_us(end_time) AS end_us FROM clean.events
    WHERE end_time > getvariable('month_start') AND start_time < getvariable('month_end')
),
-- Stops may overlap, so each carries the latest end of all that began before it.
reach AS (
    SELECT turbine, start_us, max(end_us) OVER (PARTITION BY turbine ORDER BY start_us) AS until_us
    FROM stops
),
stopped AS (
    SELECT steps.turbine, slot_us, true AS is_stopped
    FROM (
        SELECT DISTINCT turbine, slot_us, slot_us + getvariable('step_us') AS step_end_us
        FROM span_pieces SEMI JOIN stops USING (turbine)
    ) AS steps
    ASOF JOIN reach ON steps.turbine = reach.turbine AND step_end_us > start_us
    WHERE until_us > slot_us
)
SELECT
    make_timestamptz(slot_us) AS time,
    merged.* EXCLUDE slot_us REPLACE (if(is_stopped, false, is_normal) AS is_normal)
FROM merged LEFT JOIN stopped USING (turbine, slot_us)
