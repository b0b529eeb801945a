-- One row per raw record and step of the site's grid that it overlaps, in the months being merged.
-- Times are in microseconds since 1970 here, so that the arithmetic is exact.
CREATE OR REPLACE TEMP MACRO nearest_us(time_us, length_us) AS
    getvariable('phase_us') + length_us * round((time_us - getvariable('phase_us')) / length_us)::BIGINT;
CREATE OR REPLACE TEMP MACRO snapped_us(time_us, length_us) AS
    if(abs(nearest_us(time_us, length_us) - time_us) <= length_us / 10,
        nearest_us(time_us, length_us), NULL);
CREATE OR REPLACE TEMP MACRO step_before_us(time_us) AS
    getvariable('phase_us') + getvariable('step_us')
        * floor((time_us - getvariable('phase_us')) / getvariable('step_us'))::BIGINT;

CREATE OR REPLACE TEMP TABLE span_pieces AS
WITH stretches AS (
    SELECT
        version AS last_version,
        read_as,
        turbine,
        coalesce(current_name, turbine) AS current_name,
        first_time,
        last_time,
        is_steady,
        CASE
            WHEN abs(step_s / getvariable('step_s') - 1) < 0.12 THEN getvariable('step_us')
            WHEN is_steady THEN (step_s * 1e6)::BIGINT
            -- A guess at the step never spreads a record over time that it may not stand for.
            ELSE least((step_s * 1e6)::BIGINT, getvariable('step_us'))
        END AS length_us
    FROM raw.stretches LEFT JOIN clean.renames USING (turbine)
    WHERE last_time >= getvariable('month_start') - INTERVAL 1 DAY
        AND first_time < getvariable('month_end') + INTERVAL 1 DAY
        AND turbine IN (SELECT unnest(turbines) FROM raw.versions WHERE forgotten_at IS NULL)
),
stated AS (
    SELECT
        scada.* EXCLUDE (time, first_version, last_version, read_as)
            REPLACE (current_name AS turbine),
        precedence,
        is_steady,
        length_us,
        epoch_us(time) AS stated_us,
        coalesce(
            snapped_us(epoch_us(time), length_us),
            snapped_us(epoch_us(time), least(length_us, getvariable('step_us')))
        ) AS snapped_us
    FROM raw.scada
    JOIN stretches USING (last_version, read_as, turbine)
    JOIN meta.precedence USING (last_version)
    WHERE time BETWEEN first_time AND last_time
        AND time >= getvariable('month_start') - INTERVAL 1 DAY
        AND time < getvariable('month_end') + INTERVAL 1 DAY
),
placed AS (
    SELECT
        *,
        coalesce(snapped_us, stated_us) AS start_us,
        snapped_us IS NOT NULL AND length_us = getvariable('step_us') AS fills_one_step
    FROM stated
),
pieces AS (
    SELECT *, start_us AS slot_us FROM placed WHERE fills_one_step
    UNION ALL
    SELECT *, unnest(range(step_before_us(start_us), start_us + length_us, getvariable('step_us')))
    FROM placed WHERE NOT fills_one_step
)
SELECT
    *,
    (least(start_us + length_us, slot_us + getvariable('step_us')) - greatest(start_us, slot_us))
        / 1e6 AS overlap_s
FROM pieces
WHERE slot_us >= epoch_us(getvariable('month_start')) AND slot_us < epoch_us(getvariable('month_end'));
