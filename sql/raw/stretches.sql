-- One row per unbroken stretch of a turbine's records in a file, with the step that they keep.
CREATE TABLE IF NOT EXISTS raw.stretches (
    version BIGINT NOT NULL,
    read_as INTEGER NOT NULL,
    turbine VARCHAR NOT NULL,
    first_time TIMESTAMPTZ NOT NULL,
    last_time TIMESTAMPTZ NOT NULL,
    step_s DOUBLE,  -- NULL for a lone record
    phase_s DOUBLE NOT NULL,  -- how far its stamps lie past whole steps
    is_steady BOOLEAN NOT NULL,  -- false where too few or too uneven stamps leave the step a guess
    has_power BOOLEAN NOT NULL
);
