-- One row per file becomes that file's first version, and each record names its version.
INSERT INTO raw.versions
SELECT
    row_number() OVER (ORDER BY source_file),
    source_file,
    source_file,
    size_bytes,
    modified_ns,
    digest,
    reading,
    months,
    row_count,
    [],
    [],
    loaded_at,
    NULL,
    true
FROM raw.files;
DROP TABLE raw.files;

ALTER TABLE raw.scada ADD COLUMN IF NOT EXISTS first_version BIGINT;
ALTER TABLE raw.scada ADD COLUMN IF NOT EXISTS last_version BIGINT;
ALTER TABLE raw.scada ADD COLUMN IF NOT EXISTS read_as INTEGER DEFAULT 0;
ALTER TABLE raw.scada ADD COLUMN power_setpoint_kw DOUBLE;
UPDATE raw.scada SET first_version = version, last_version = version
FROM raw.versions WHERE versions.source_file = scada.source_file;

ALTER TABLE raw.weather ADD COLUMN IF NOT EXISTS first_version BIGINT;
ALTER TABLE raw.weather ADD COLUMN IF NOT EXISTS last_version BIGINT;
ALTER TABLE raw.weather ADD COLUMN IF NOT EXISTS read_as INTEGER DEFAULT 0;
UPDATE raw.weather SET first_version = version, last_version = version
FROM raw.versions WHERE versions.source_file = weather.source_file;

ALTER TABLE raw.observations ADD COLUMN IF NOT EXISTS first_version BIGINT;
ALTER TABLE raw.observations ADD COLUMN IF NOT EXISTS last_version BIGINT;
ALTER TABLE raw.observations ADD COLUMN IF NOT EXISTS read_as INTEGER DEFAULT 0;
UPDATE raw.observations SET first_version = version, last_version = version
FROM raw.versions WHERE versions.source_file = observations.source_file;

ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS first_version BIGINT;
ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS last_version BIGINT;
ALTER TABLE raw.events ADD COLUMN IF NOT EXISTS read_as INTEGER DEFAULT 0;
UPDATE raw.events SET first_version = version, last_version = version
FROM raw.versions WHERE versions.source_file = events.source_file;

ALTER TABLE clean.scada ADD COLUMN duration_s DOUBLE;
ALTER TABLE clean.scada ADD COLUMN regridded VARCHAR;
ALTER TABLE clean.scada ADD COLUMN power_setpoint_kw DOUBLE;
ALTER TABLE clean.scada ADD COLUMN state VARCHAR;
ALTER TABLE meta.months ADD COLUMN basis VARCHAR;
ALTER TABLE meta.months ADD COLUMN is_merged BOOLEAN DEFAULT false;
ALTER TABLE meta.months ADD COLUMN records_digest UBIGINT;
ALTER TABLE results.alerts ADD COLUMN IF NOT EXISTS cause VARCHAR;
