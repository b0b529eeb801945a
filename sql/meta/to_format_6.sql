-- One row per logged stop gains its code and category, and each listed turbine gets its one life.
ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS code VARCHAR;
ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS category VARCHAR;

INSERT INTO raw.lives BY NAME SELECT turbine, rated_power_kw, rotor_diameter_m FROM raw.turbines;

-- The next load reads the status logs again: files that have stops, or that have no records.
UPDATE meta.paths SET reading = 'without categories'
WHERE version IN (
    SELECT version FROM raw.versions
    WHERE forgotten_at IS NULL
        AND (row_count = 0 OR source_file IN (SELECT source_file FROM raw.events))
);
