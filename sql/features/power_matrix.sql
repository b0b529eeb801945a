-- One row per time: the time × turbine matrix of valid power, as a map from turbine to kW.
SELECT
    time,
    map_from_entries(coalesce(list_sort(list((turbine, power_kw)) FILTER (valid)), [])) AS power_kw
FROM clean.scada
WHERE time >= getvariable('month_start') AND time < getvariable('month_end')
GROUP BY time
