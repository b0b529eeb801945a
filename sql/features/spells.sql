-- One row per turbine, spell of one kind and calendar year. An event is made of one or more.
CREATE TABLE IF NOT EXISTS features.spells (
    turbine VARCHAR NOT NULL,
    start_time TIMESTAMPTZ NOT NULL,
    end_time TIMESTAMPTZ NOT NULL,
    event_id VARCHAR,
    kind VARCHAR NOT NULL,
    cause VARCHAR NOT NULL,
    category VARCHAR NOT NULL,
    evidence VARCHAR,
    code VARCHAR,
    message VARCHAR,
    hours DOUBLE NOT NULL,
    uncounted_hours DOUBLE NOT NULL,  -- of those, with nothing to show the loss
    lost_mwh DOUBLE NOT NULL,
    weak_mwh DOUBLE NOT NULL,  -- of that, by the weather or the usual power
    own_error_mwh DOUBLE NOT NULL,  -- at 90 %
    shared_error_mwh DOUBLE NOT NULL,  -- with other turbines that were out at the same time
    potential_source VARCHAR NOT NULL
);
