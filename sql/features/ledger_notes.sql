-- One row per thing that the ledger has to tell its reader.
CREATE TABLE IF NOT EXISTS features.ledger_notes (
    topic VARCHAR NOT NULL,
    turbine VARCHAR,
    start_time TIMESTAMPTZ,  -- NULL if it concerns all time
    end_time TIMESTAMPTZ,
    message VARCHAR NOT NULL,
    booked_turbine VARCHAR,  -- whose booking gave it, and of which year; NULL for a note on lives
    year INTEGER
);
