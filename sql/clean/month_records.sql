-- One row per turbine and time of the month being built. Where files overlap, the newest wins.
CREATE OR REPLACE TEMP TABLE month_records AS
WITH stated AS (
    SELECT * FROM raw.scada
    WHERE time >= getvariable('month_start') AND time < getvariable('month_end')
),
repeated AS (SELECT turbine, time FROM stated GROUP BY ALL HAVING count(*) > 1)
SELECT *, false AS conflicting FROM stated ANTI JOIN repeated USING (turbine, time)
UNION ALL
SELECT
    stated.*,
    coalesce(min(power_kw) OVER in_file < max(power_kw) OVER in_file, false) AS conflicting
FROM stated SEMI JOIN repeated USING (turbine, time) JOIN raw.files USING (source_file)
WINDOW in_file AS (PARTITION BY turbine, time, source_file)
QUALIFY row_number() OVER (
    PARTITION BY turbine, time
    ORDER BY modified_ns DESC, source_file DESC, power_kw IS NULL, source_record DESC
) = 1;
