-- One row per month that `losses` has reported, and one more each time that it is restated.
CREATE TABLE IF NOT EXISTS results.statements (
    month DATE NOT NULL,
    start_time TIMESTAMPTZ NOT NULL,  -- the part of the month that was asked for
    end_time TIMESTAMPTZ NOT NULL,
    stated_at TIMESTAMPTZ NOT NULL,
    produced_mwh DOUBLE NOT NULL,
    losses_mwh VARCHAR NOT NULL,  -- JSON, by cause
    reason VARCHAR,  -- why it differs from the month's statement before; NULL if it is no restatement
    basis VARCHAR  -- JSON: fingerprints of what it rested on; NULL if format 5 or 4 reported it
);
