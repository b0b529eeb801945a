-- One row per turbine and step of the months being merged that is not simply one file's one record.
-- Each signal is settled on its own: the newest statement wins, and finer records are averaged.
CREATE OR REPLACE TEMP TABLE span_merged AS
WITH steps AS (
    SELECT
        turbine,
        slot_us,
        arg_max(source_file, precedence) AS newest_file,
        bool_or(start_us <> stated_us) AS any_snapped
    FROM span_pieces
    GROUP BY ALL
    HAVING count(*) > 1 OR NOT bool_and(fills_one_step)
),
statements AS (
    UNPIVOT (
        SELECT * REPLACE (is_normal::DOUBLE AS is_normal, upgrade_on::DOUBLE AS upgrade_on)
        FROM span_pieces SEMI JOIN steps USING (turbine, slot_us)
    )
    ON power_kw, wind_speed_ms, wind_speed_std_ms, wind_direction_deg, nacelle_deg, vane_deg,
        pitch_deg, temperature_c, pressure_hpa, is_normal, yaw_offset_target_deg, upgrade_on,
        power_setpoint_kw
    INTO NAME signal VALUE value
),
-- Of all that was said about one record's signal, the newest file's word.
newest AS (
    SELECT
        turbine,
        slot_us,
        signal,
        length_us,
        start_us,
        bool_or(snapped_us IS NOT NULL) AS is_on_grid,
        bool_and(is_steady) AS is_steady,
        max(overlap_s) AS overlap_s,
        max(precedence) AS precedence,
        any_value(source_file) AS source_file,
        max(value) AS value,
        min(value) < max(value) AS conflicting
    FROM (
        FROM statements
        QUALIFY precedence = max(precedence)
            OVER (PARTITION BY turbine, slot_us, signal, length_us, start_us)
    )
    GROUP BY turbine, slot_us, signal, length_us, start_us
),
-- Records of one length are averaged, each by the time that it spends in the step.
averaged AS (
    SELECT
        turbine,
        slot_us,
        signal,
        length_us,
        is_on_grid,
        max(precedence) AS precedence,
        arg_max(source_file, precedence) AS source_file,
        bool_or(conflicting) AS conflicting,
        -- Samples at uneven times have no length of their own, and stand for the whole step.
        if(bool_and(is_steady), least(round(sum(overlap_s), 3), getvariable('step_s')),
            getvariable('step_s')) AS duration_s,
        weighted_avg(value, overlap_s) AS mean,
        greatest(weighted_avg(value * value, overlap_s) - mean * mean, 0) AS variance,
        degrees(atan2(sum(overlap_s * sin(radians(value))), sum(overlap_s * cos(radians(value)))))
            AS mean_angle,
        CASE
            WHEN min(value) = max(value) THEN min(value)
            WHEN signal = 'is_normal' THEN 0
            WHEN signal = 'upgrade_on' THEN NULL  -- partly on is neither on nor off
            WHEN signal = 'vane_deg' THEN round(mean_angle, 6)
            WHEN signal IN ('wind_direction_deg', 'nacelle_deg') THEN round(mean_angle + 360, 6) % 360
            WHEN signal = 'wind_speed_std_ms' THEN round(sqrt(variance + mean * mean), 6)
            ELSE round(mean, 6)
        END AS settled
    FROM newest
    GROUP BY turbine, slot_us, signal, length_us, is_on_grid
),
-- Between records of different lengths the newest wins too, unless it says less about the step.
chosen AS (
    FROM averaged
    QUALIFY row_number() OVER (
        PARTITION BY turbine, slot_us, signal
        ORDER BY duration_s < getvariable('step_s') / 2, greatest(length_us, getvariable('step_us')),
            duration_s < 0.9 * getvariable('step_s'), precedence DESC, length_us DESC, is_on_grid DESC
    ) = 1
),
joined AS (
    SELECT
        turbine,
        slot_us,
        max(settled) FILTER (signal = 'power_kw') AS power_kw,
        max(settled) FILTER (signal = 'wind_speed_ms') AS wind_speed_ms,
        max(settled) FILTER (signal = 'wind_speed_std_ms') AS wind_speed_std_ms,
        round(max(variance) FILTER (signal = 'wind_speed_ms'), 6) AS wind_variance_between,
        max(settled) FILTER (signal = 'wind_direction_deg') AS wind_direction_deg,
        max(settled) FILTER (signal = 'nacelle_deg') AS nacelle_deg,
        max(settled) FILTER (signal = 'vane_deg') AS vane_deg,
        max(settled) FILTER (signal = 'pitch_deg') AS pitch_deg,
        max(settled) FILTER (signal = 'temperature_c') AS temperature_c,
        max(settled) FILTER (signal = 'pressure_hpa') AS pressure_hpa,
        max(settled) FILTER (signal = 'is_normal') = 1 AS is_normal,
        max(settled) FILTER (signal = 'yaw_offset_target_deg') AS yaw_offset_target_deg,
        max(settled) FILTER (signal = 'upgrade_on') = 1 AS upgrade_on,
        max(settled) FILTER (signal = 'power_setpoint_kw') AS power_setpoint_kw,
        max(source_file) FILTER (signal = 'power_kw') AS source_file,
        max(duration_s) FILTER (signal = 'power_kw') AS duration_s,
        bool_or(conflicting) FILTER (signal = 'power_kw') AS conflicting,
        max(length_us) FILTER (signal = 'power_kw') AS power_length_us,
        max(length_us) FILTER (signal IN ('power_kw', 'wind_speed_ms')) AS longest_us,
        bool_or(length_us > getvariable('step_us') OR NOT is_on_grid) AS any_spread,
        bool_or(length_us < getvariable('step_us')) AS any_averaged
    FROM chosen
    GROUP BY turbine, slot_us
)
SELECT
    turbine,
    slot_us,
    power_kw,
    wind_speed_ms,
    -- The wind varies within each finer record, and between them.
    if(wind_variance_between > 0 AND wind_speed_std_ms >= 0,
        round(sqrt(wind_speed_std_ms ** 2 + wind_variance_between), 6), wind_speed_std_ms)
        AS wind_speed_std_ms,
    wind_direction_deg,
    nacelle_deg,
    vane_deg,
    pitch_deg,
    temperature_c,
    pressure_hpa,
    is_normal,
    yaw_offset_target_deg,
    upgrade_on,
    power_setpoint_kw,
    coalesce(source_file, newest_file) AS source_file,
    coalesce(duration_s, getvariable('step_s')) AS duration_s,
    CASE WHEN any_averaged THEN 'averaged' WHEN any_spread THEN 'spread' WHEN any_snapped THEN 'snapped'
    END AS regridded,
    coalesce(conflicting, false) AS conflicting,
    coalesce(longest_us > getvariable('step_us'), false) AS is_held,
    coalesce(power_length_us > greatest(3600e6, 3 * getvariable('step_us')), false) AS is_too_coarse
FROM steps LEFT JOIN joined USING (turbine, slot_us);
