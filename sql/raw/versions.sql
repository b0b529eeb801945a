-- One row per version of each file that was ever loaded. It stays when the file is changed or
-- deleted, and so do its records. Only `forget` takes them out.
CREATE TABLE IF NOT EXISTS raw.versions (
    version BIGINT NOT NULL,  -- counts up, over all files
    source_file VARCHAR NOT NULL,  -- follows the file when it moves
    first_path VARCHAR NOT NULL,  -- does not, so that a move changes no precedence
    size_bytes BIGINT NOT NULL,
    modified_ns BIGINT NOT NULL,  -- when first seen; always after the file's previous version
    digest VARCHAR NOT NULL,
    reading VARCHAR NOT NULL,  -- fingerprint of the options that it was read with
    months DATE[] NOT NULL,
    row_count BIGINT NOT NULL,
    turbines VARCHAR[] NOT NULL,  -- those whose power it has, or its weather stations
    subjects VARCHAR[] NOT NULL,  -- every turbine, station or weather source that it speaks of
    loaded_at TIMESTAMPTZ NOT NULL,
    forgotten_at TIMESTAMPTZ,
    migrated BOOLEAN NOT NULL  -- loaded before format 5, which did not store how it was read
);
