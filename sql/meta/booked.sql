-- One row per turbine and month in the ledger.
CREATE TABLE IF NOT EXISTS meta.booked (
    turbine VARCHAR NOT NULL,
    month DATE NOT NULL,
    inputs VARCHAR NOT NULL,  -- a fingerprint of all that its year was booked from
    digest UBIGINT NOT NULL  -- of its rows, which are written again only if that changes
);
