-- One row per entry of the status logs, whether it is a stop or not. Where logs give the same entry,
-- the newest says what it was and when it ended. An entry that is still open has no end.
CREATE OR REPLACE VIEW clean.log AS
SELECT DISTINCT turbine, start_time, end_time, message, code, category, is_stop
FROM (
    SELECT * REPLACE (coalesce(current_name, turbine) AS turbine)
    FROM (SELECT *, true AS is_stop FROM raw.events UNION ALL BY NAME FROM raw.log_entries)
    LEFT JOIN clean.renames USING (turbine)
)
JOIN meta.precedence USING (last_version)
QUALIFY precedence = max(precedence) OVER (PARTITION BY turbine, start_time, message);
