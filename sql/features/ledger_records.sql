-- One row per turbine and time in service. The view features.ledger adds each one's event.
CREATE TABLE IF NOT EXISTS features.ledger_records (
    time TIMESTAMPTZ NOT NULL,
    turbine VARCHAR NOT NULL,
    produced_kwh DOUBLE NOT NULL,  -- 0 where there is no record
    potential_kwh DOUBLE NOT NULL,
    potential_source VARCHAR NOT NULL,
    cause VARCHAR,
    category VARCHAR NOT NULL,  -- of IEC 61400-26
    kind VARCHAR,
    evidence VARCHAR,  -- what settled the cause
    code VARCHAR,  -- the log's
    message VARCHAR,
    spell_start TIMESTAMPTZ  -- with the turbine, its row of features.spells
);
