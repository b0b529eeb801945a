-- One row per turbine, life, month being built and 0.5 m/s bin: the band that power should lie in.
CREATE OR REPLACE TEMP TABLE month_curves AS
SELECT
    turbine,
    life,
    month,
    round(wind_speed_ms * 2) AS bin,
    if(getvariable('outliers') = 'sigma', avg(power_kw), median(power_kw)) AS centre_kw,
    CASE getvariable('outliers')
        WHEN 'sigma' THEN 3 * stddev(power_kw)
        WHEN 'mad' THEN 3 * mad(power_kw)
        -- Where the curve is flat the MAD is nearly zero, and would flag healthy records.
        WHEN 'robust' THEN greatest(3 * 1.4826 * mad(power_kw), 0.05 * any_value(rated_kw))
    END AS tolerance_kw
FROM month_faults
WHERE fault IS NULL AND wind_speed_ms IS NOT NULL
GROUP BY turbine, life, month, bin
HAVING count(*) >= 6;
