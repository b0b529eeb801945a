-- One row per loaded file: its last version that is not forgotten.
CREATE OR REPLACE VIEW raw.files AS
SELECT source_file, size_bytes, modified_ns, digest, reading, months, row_count, loaded_at, turbines
FROM raw.versions
WHERE forgotten_at IS NULL
QUALIFY version = max(version) OVER (PARTITION BY source_file);
