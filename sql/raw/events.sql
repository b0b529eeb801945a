-- One row per stop or alarm in a status log. The records that it overlaps are not normal.
CREATE TABLE IF NOT EXISTS raw.events (
    turbine VARCHAR NOT NULL,  -- as the SCADA files spell it
    logged_as VARCHAR NOT NULL,
    start_time TIMESTAMPTZ NOT NULL,
    end_time TIMESTAMPTZ NOT NULL,
    message VARCHAR,
    source_file VARCHAR NOT NULL,
    first_version BIGINT NOT NULL,  -- the versions of that file which say exactly this
    last_version BIGINT NOT NULL,
    read_as INTEGER NOT NULL,  -- in raw.interpretations; 0 where that is not known
    code VARCHAR,
    category VARCHAR  -- of IEC 61400-26, where the log gives one
);
