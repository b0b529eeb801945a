-- One row per path at which a file was loaded or recognised, so that it need not be opened again.
CREATE TABLE IF NOT EXISTS meta.paths (
    path VARCHAR PRIMARY KEY,
    size_bytes BIGINT NOT NULL,
    modified_ns BIGINT NOT NULL,
    reading VARCHAR NOT NULL,
    version BIGINT NOT NULL  -- of raw.versions: the content that was last seen there
);
