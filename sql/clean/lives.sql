-- One row per listed turbine and life, with the time that belongs to that life. A turbine's lives
-- share all time between them, so each of its records has exactly one, in service or not.
CREATE OR REPLACE VIEW clean.lives AS
SELECT
    *,
    row_number() OVER in_order AS life,
    -- With CASE, since DuckDB 1 cannot read a view that has if().
    CASE WHEN life = 1 THEN '-infinity' ELSE commissioned::TIMESTAMP AT TIME ZONE 'UTC' END
        AS from_time,
    coalesce(lead(commissioned::TIMESTAMP AT TIME ZONE 'UTC') OVER in_order, 'infinity') AS until_time,
    -- It is in service from the start of its first day to the end of its last.
    coalesce(commissioned::TIMESTAMP AT TIME ZONE 'UTC', '-infinity') AS service_start,
    least((decommissioned + 1)::TIMESTAMP AT TIME ZONE 'UTC', until_time) AS service_end
FROM raw.lives
WINDOW in_order AS (PARTITION BY turbine ORDER BY commissioned NULLS FIRST);

-- One row per former name, as `turbine`, with the name that the turbine has now.
CREATE OR REPLACE VIEW clean.renames AS
SELECT former_name AS turbine, min(turbine) AS current_name
FROM raw.lives
-- A name that is still in the list belongs to the turbine that bears it now.
WHERE former_name NOT IN (SELECT turbine FROM raw.lives)
GROUP BY former_name;
