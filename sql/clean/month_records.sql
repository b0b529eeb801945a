-- One row per turbine and time of the months being built, with its life, its operating state and the
-- analyst's word on it. Faulty sensors are blanked or converted.
CREATE OR REPLACE TEMP TABLE month_records AS
WITH surveyed AS (
    SELECT
        timed.turbine,
        time,
        arg_min(kind, list_position(['stop', 'cap', 'derate', 'mode', 'icing'], kind))
            FILTER (action = 'set_aside') AS state,
        list(signal) FILTER (action = 'blanked') AS blanked,
        max(value) FILTER (action = 'converted') AS reading_at_0_c
    FROM month_timed AS timed
    JOIN (
        FROM clean.episodes
        WHERE action IN ('set_aside', 'blanked', 'converted')
            AND end_time > getvariable('month_start') AND start_time < getvariable('month_end')
    ) AS episodes ON episodes.turbine = timed.turbine AND time >= start_time AND time < end_time
    -- The first Monday of 1970 began at hour 96.
    WHERE cycle_h IS NULL OR (epoch(time) / 3600 - 96 - from_h) % cycle_h < length_h
    GROUP BY ALL
),
overruled AS (
    SELECT timed.turbine, time, bool_or(NOT keep) AS excluded, bool_or(keep) AS kept
    FROM month_timed AS timed
    JOIN exclusions ON time + to_microseconds(getvariable('step_us')) > start_time AND time < end_time
    WHERE coalesce(exclusions.turbine = timed.turbine, true)
    GROUP BY ALL
),
-- Power that is made between two lives comes from the trials of the new machine.
lives AS (
    SELECT
        turbine,
        life,
        0.002 * coalesce(rated_power_kw, 0) AS standstill_kw,
        service_start,
        service_end,
        coalesce(lag(service_end) OVER in_order, '-infinity') AS from_time,
        if(lead(life) OVER in_order IS NULL, 'infinity', service_end) AS until_time
    FROM clean.lives
    WINDOW in_order AS (PARTITION BY turbine ORDER BY life)
),
lived AS (
    SELECT
        timed.*,
        coalesce(life, 1) AS life,
        coalesce(time >= service_start AND time < service_end, true) AS in_service,
        NOT in_service AND coalesce(power_kw <= standstill_kw, true) AS is_dormant
    FROM month_timed AS timed
    LEFT JOIN lives ON lives.turbine = timed.turbine AND time >= from_time AND time < until_time
),
marked AS (
    SELECT * REPLACE (
        if(kept, NULL, state) AS state,
        CASE
            WHEN kept THEN NULL
            -- A logger may go on writing zeros for a turbine that is not there.
            WHEN is_dormant THEN ['wind_speed_ms', 'wind_direction_deg', 'nacelle_deg', 'vane_deg',
                'pitch_deg', 'pressure_hpa', 'temperature_c']
            ELSE blanked
        END AS blanked
    )
    FROM lived LEFT JOIN surveyed USING (turbine, time) LEFT JOIN overruled USING (turbine, time)
)
SELECT
    * EXCLUDE (blanked, reading_at_0_c) REPLACE (
        if('wind_speed_ms' IN blanked OR wind_speed_ms NOT BETWEEN 0 AND 75, NULL, wind_speed_ms)
            AS wind_speed_ms,
        if('wind_speed_ms' IN blanked, NULL, wind_speed_std_ms) AS wind_speed_std_ms,
        if('wind_direction_deg' IN blanked, NULL, wind_direction_deg) AS wind_direction_deg,
        if('nacelle_deg' IN blanked, NULL, nacelle_deg) AS nacelle_deg,
        if('vane_deg' IN blanked, NULL, vane_deg) AS vane_deg,
        if('pitch_deg' IN blanked, NULL, pitch_deg) AS pitch_deg,
        if('pressure_hpa' IN blanked, NULL, pressure_hpa) AS pressure_hpa,
        CASE
            WHEN 'temperature_c' IN blanked THEN NULL
            WHEN reading_at_0_c = 32 THEN (temperature_c - 32) / 1.8
            ELSE temperature_c - coalesce(reading_at_0_c, 0)
        END AS temperature_c
    ),
    -- Every statistic below is a month's own, however many months are built together.
    date_trunc('month', make_timestamp(epoch_us(time)))::DATE AS month
FROM marked;
