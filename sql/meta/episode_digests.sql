-- One row per month that an episode changes, with a digest of all that episodes do to its records.
WITH months AS (
    SELECT month::TIMESTAMPTZ AS month_start, (month + INTERVAL 1 MONTH)::TIMESTAMPTZ AS month_end
    FROM (
        SELECT unnest(range(min(month) - INTERVAL 1 MONTH, max(month) + INTERVAL 2 MONTH,
            INTERVAL 1 MONTH)) AS month
        FROM meta.months
    )
),
reaches AS (
    -- A clock's records may be moved into the month before or after.
    SELECT *, to_seconds(if(action = 'shifted', 60 * abs(value), 0)) AS reach
    FROM clean.episodes WHERE action <> 'none'
)
SELECT
    month_start::DATE,
    sum(hash(
        turbine, kind, action, signal, cycle_h, from_h, length_h,
        if(action = 'set_aside', NULL, value),
        greatest(start_time, month_start - reach), least(end_time, month_end + reach)
    ))
FROM months JOIN reaches ON end_time + reach > month_start AND start_time - reach < month_end
GROUP BY ALL
