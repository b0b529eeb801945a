-- One row per surveyed turbine and life that is in service between $start and $end, cut to those.
-- `greatest` and `least` pass over a NULL, so a turbine that is not listed serves throughout.
SELECT
    list_position($names::VARCHAR[], turbine) - 1 AS turbine_row,
    rated_power_kw,
    greatest(service_start, $start) AS service_start,
    least(service_end, $end) AS service_end,
    greatest(service_start + INTERVAL 24 HOURS, $start) AS whole_days_start,
    least(decommissioned::TIMESTAMP AT TIME ZONE 'UTC', service_end, $end) AS whole_days_end
FROM (SELECT unnest($names::VARCHAR[]) AS turbine) LEFT JOIN clean.lives USING (turbine)
WHERE greatest(lives.service_start, $start) < least(lives.service_end, $end)
ORDER BY turbine_row, life
