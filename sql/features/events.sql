-- One row per stop, curtailment or other spell, with all the turbines that shared it.
CREATE TABLE IF NOT EXISTS features.events (
    event_id VARCHAR NOT NULL,
    turbines VARCHAR[] NOT NULL,
    start_time TIMESTAMPTZ NOT NULL,
    end_time TIMESTAMPTZ NOT NULL,
    kind VARCHAR NOT NULL,
    cause VARCHAR NOT NULL,
    category VARCHAR NOT NULL,
    code VARCHAR,
    message VARCHAR,
    lost_mwh DOUBLE NOT NULL,
    error_mwh DOUBLE NOT NULL,  -- the true loss is within this, nine times in ten
    potential_source VARCHAR NOT NULL,  -- of most of the loss
    is_weak BOOLEAN NOT NULL,  -- a quarter of it or more rests on the weather, or on less
    is_ongoing BOOLEAN NOT NULL,
    evidence VARCHAR,
    hours DOUBLE NOT NULL,  -- summed over its turbines
    uncounted_hours DOUBLE NOT NULL
);
