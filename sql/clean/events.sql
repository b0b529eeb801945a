-- One row per logged stop. Where logs give the same stop, the newest says when it ended.
CREATE OR REPLACE VIEW clean.events AS
SELECT DISTINCT turbine, start_time, end_time, message, code, category
FROM (
    SELECT * REPLACE (coalesce(current_name, turbine) AS turbine)
    FROM raw.events LEFT JOIN clean.renames USING (turbine)
)
JOIN meta.precedence USING (last_version)
QUALIFY precedence = max(precedence) OVER (PARTITION BY turbine, start_time, message);
