-- One row, or none: the latest month that the records cover whole, if all its turbines are booked.
WITH latest AS (
    SELECT
        (date_trunc('month', max(end_time) AT TIME ZONE 'UTC') - INTERVAL 1 MONTH)::DATE AS month,
        min(first_day) AS first_day
    FROM features.turbines
)
SELECT month FROM latest
WHERE month >= first_day
    AND EXISTS (FROM meta.booked WHERE booked.month = latest.month)
    AND NOT EXISTS (
        FROM features.turbines
        WHERE first_day < latest.month + INTERVAL 1 MONTH AND last_day >= latest.month
            AND turbine NOT IN (SELECT turbine FROM meta.booked WHERE booked.month = latest.month)
    )
