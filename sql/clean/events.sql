-- One row per logged stop. Where logs give the same stop, the newest says when it ended.
CREATE OR REPLACE VIEW clean.events AS
SELECT DISTINCT turbine, start_time, end_time, message, code, category
FROM raw.events JOIN meta.precedence USING (last_version)
QUALIFY precedence = max(precedence) OVER (PARTITION BY turbine, start_time, message);
