-- One row per turbine and step of the survey, which is the site's step or 10 minutes of finer ones.
SELECT
    turbine,
    (epoch_us(time) - getvariable('survey_start_us')) // getvariable('survey_step_us') AS step,
    avg(power_kw) FILTER (
        isfinite(power_kw) AND NOT conflicting AND NOT is_too_coarse
        AND duration_s >= getvariable('step_s') / 2
    )::FLOAT AS power_kw,
    avg(wind_speed_ms) FILTER (wind_speed_ms BETWEEN 0 AND 75)::FLOAT AS wind_speed_ms,
    avg(pitch_deg) FILTER (pitch_deg BETWEEN -30 AND 120)::FLOAT AS pitch_deg,
    avg(temperature_c) FILTER (temperature_c BETWEEN -80 AND 340)::FLOAT AS temperature_c,
    min(power_setpoint_kw)::FLOAT AS power_setpoint_kw,
    coalesce(bool_or(NOT is_normal), false) AS is_logged_stop,
    bool_or(is_held) AS is_held
FROM clean.records
WHERE time >= getvariable('month_start') AND time < getvariable('month_end')
GROUP BY 1, 2
