-- One row per turbine and time of the months being built, with the first operating fault that fits.
CREATE OR REPLACE TEMP TABLE month_faults AS
WITH loaded AS (
    SELECT *, power_kw / rated_kw AS load
    FROM month_records JOIN month_turbines USING (turbine, life, month)
),
farm AS (
    SELECT time, median(load) FILTER (excluded IS NOT true AND NOT is_dormant) AS farm_load
    FROM loaded GROUP BY time
),
-- Only records next to an equal or near-equal one can be in a run, and they are few.
repeats AS (
    SELECT
        turbine,
        month,
        time,
        lag(time) OVER w AS previous,
        row_number() OVER w AS position,
        power_kw = lag(power_kw) OVER w AND load BETWEEN 0.005 AND 0.9 AS same_power,
        abs(load - lag(load) OVER w) < 0.003 AND load BETWEEN 0.12 AND 0.9 AS flat
    -- A coarse record repeats because it was spread over several steps.
    FROM (SELECT turbine, month, time, power_kw, load FROM loaded WHERE NOT is_held)
    WINDOW w AS (PARTITION BY turbine, month ORDER BY time)
    QUALIFY same_power OR flat
),
runs AS (
    SELECT turbine, month, kind, min(previous) AS first, max(time) AS last, count(*) + 1 AS records
    FROM (
        SELECT
            *, position - row_number() OVER (PARTITION BY turbine, month, kind ORDER BY time) AS run
        FROM (UNPIVOT repeats ON same_power, flat INTO NAME kind VALUE holds)
        WHERE holds
    )
    GROUP BY turbine, month, kind, run
    -- A run lasts one step longer than from its first stamp to its last.
    HAVING records >= 4 AND epoch(last - first) / 60 * records / (records - 1)
        >= if(kind = 'flat', 40, getvariable('stuck_minutes'))
),
in_runs AS (
    SELECT r.turbine, stamp AS time, bool_or(kind <> 'flat') AS stuck, bool_or(kind = 'flat') AS flat
    FROM (SELECT turbine, month, time, unnest([previous, time]) AS stamp FROM repeats) AS r
    JOIN runs ON runs.turbine = r.turbine AND runs.month = r.month AND time > first AND time <= last
    GROUP BY ALL
)
SELECT
    loaded.*,
    CASE
        WHEN excluded THEN 'excluded'
        WHEN conflicting THEN 'duplicate'
        WHEN power_kw IS NULL THEN 'missing'
        WHEN NOT isfinite(power_kw) OR power_kw > possible_kw OR load < -0.25 THEN 'impossible'
        WHEN duration_s < getvariable('step_s') / 2 THEN 'partial'
        WHEN is_dormant THEN 'out_of_service'
        WHEN is_too_coarse THEN 'coarse'
        WHEN NOT is_normal THEN 'not_normal'
        WHEN state IN ('cap', 'derate', 'mode') THEN 'curtailed'
        WHEN state = 'stop' OR (state = 'icing' AND load <= 0.002) THEN 'downtime'
        WHEN state = 'icing' THEN 'icing'
        WHEN stuck THEN 'stuck'
        WHEN load <= 0.002
            AND (wind_speed_ms > getvariable('running_wind_speed_ms') OR farm_load > 0.1)
            THEN 'downtime'
        WHEN load < -0.02 OR (power_kw < 0 AND NOT getvariable('idle_is_valid'))
            THEN 'negative_power'
        -- Near the rating, gusts pitch the blades in normal operation too.
        WHEN flat OR (
            load BETWEEN 0.05 AND 0.9 AND pitch_deg - fine_pitch_deg
                > getvariable('curtailed_pitch_deg') + 20 * greatest(load - 0.7, 0)
        ) THEN 'curtailed'
    END AS fault
FROM loaded JOIN farm USING (time) LEFT JOIN in_runs USING (turbine, time);
