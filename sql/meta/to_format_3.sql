-- One row per file gains its turbines, and one per listed turbine the list's own spelling.
ALTER TABLE raw.files ADD COLUMN turbines VARCHAR[];
ALTER TABLE raw.turbines ADD COLUMN listed_as VARCHAR;
