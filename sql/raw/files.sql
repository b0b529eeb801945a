-- One row per loaded file. It stays when the file is deleted, and so do its records.
CREATE TABLE IF NOT EXISTS raw.files (
    source_file VARCHAR PRIMARY KEY,
    size_bytes BIGINT NOT NULL,
    modified_ns BIGINT NOT NULL,
    digest VARCHAR NOT NULL,
    reading VARCHAR NOT NULL,  -- fingerprint of the options that it was read with
    months DATE[] NOT NULL,
    row_count BIGINT NOT NULL,
    loaded_at TIMESTAMPTZ NOT NULL,
    turbines VARCHAR[]
);
