-- One row per entry of a status log that is not in raw.events: no stop, or a stop with no end yet.
CREATE TABLE IF NOT EXISTS raw.log_entries (
    turbine VARCHAR NOT NULL,  -- as the SCADA files spell it
    logged_as VARCHAR NOT NULL,
    start_time TIMESTAMPTZ NOT NULL,
    end_time TIMESTAMPTZ,
    message VARCHAR,
    code VARCHAR,
    category VARCHAR,  -- of IEC 61400-26, where the log gives one
    is_stop BOOLEAN NOT NULL,
    source_file VARCHAR NOT NULL,
    first_version BIGINT NOT NULL,  -- the versions of that file which say exactly this
    last_version BIGINT NOT NULL,
    read_as INTEGER NOT NULL  -- in raw.interpretations
);
