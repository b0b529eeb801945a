-- One row per listed turbine and life, with the time that belongs to that life. A turbine's lives
-- share all time between them, so each of its records has exactly one, in service or not.
CREATE OR REPLACE VIEW clean.lives AS
SELECT
    *,
    row_number() OVER in_order AS life,
    if(life = 1, '-infinity', commissioned::TIMESTAMP AT TIME ZONE 'UTC') AS from_time,
    coalesce(lead(commissioned::TIMESTAMP AT TIME ZONE 'UTC') OVER in_order, 'infinity') AS until_time
FROM raw.lives
WINDOW in_order AS (PARTITION BY turbine ORDER BY commissioned NULLS FIRST);
