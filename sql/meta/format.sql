-- One row: the format version of this warehouse.
CREATE TABLE IF NOT EXISTS meta.format (version INTEGER NOT NULL);
