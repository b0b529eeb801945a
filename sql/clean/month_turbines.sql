-- One row per turbine, life and month being built: its rating and its usual pitch at part load.
CREATE OR REPLACE TEMP TABLE month_turbines AS
WITH estimated AS (
    SELECT
        turbine,
        life,
        month,
        quantile_cont(power_kw, 0.99) FILTER (power_kw > 0 AND excluded IS NOT true) AS rated_kw
    FROM month_records GROUP BY turbine, life, month
),
compared AS (
    SELECT *, median(rated_kw) OVER (PARTITION BY month) AS farm_rated_kw FROM estimated
),
ratings AS (
    SELECT
        turbine,
        life,
        month,
        CASE
            -- The list may give the rating after an upgrade, and the old one is then no derate.
            WHEN rated_kw BETWEEN 0.8 * rated_power_kw AND rated_power_kw THEN rated_kw
            -- One that never ran this month takes its neighbours' rating.
            ELSE coalesce(rated_power_kw, rated_kw, farm_rated_kw, 'inf')
        END AS rated_kw,
        -- An upgrade may raise the listed rating, and a calm month lowers the estimate.
        coalesce(1.5 * rated_power_kw, 3 * greatest(compared.rated_kw, farm_rated_kw), 'inf')
            AS possible_kw
    FROM compared LEFT JOIN clean.lives USING (turbine, life)
),
pitches AS (
    SELECT turbine, life, month, quantile_cont(pitch_deg, 0.2) AS fine_pitch_deg
    FROM month_records JOIN ratings USING (turbine, life, month)
    WHERE pitch_deg IS NOT NULL AND power_kw BETWEEN 0.1 * rated_kw AND 0.6 * rated_kw
    GROUP BY turbine, life, month
)
SELECT * FROM ratings LEFT JOIN pitches USING (turbine, life, month);
