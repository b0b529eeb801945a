-- One row per logged stop gains its code and category, and each listed turbine gets its one life.
ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS code VARCHAR;
ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS category VARCHAR;

INSERT INTO raw.lives BY NAME SELECT turbine, rated_power_kw, rotor_diameter_m FROM raw.turbines;
