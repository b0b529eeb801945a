-- One row per calendar month that any file has touched.
CREATE TABLE IF NOT EXISTS meta.months (
    month DATE PRIMARY KEY,
    rules VARCHAR,  -- fingerprint of the cleaning rules that built it; NULL while it waits
    digest UBIGINT,  -- of its clean records, so that a night can tell whether they changed
    basis VARCHAR,  -- fingerprint of the time grid and the exclusions that it was built on
    is_merged BOOLEAN DEFAULT false,  -- whether clean.records has what its files now say
    records_digest UBIGINT  -- of those records; NULL if there are none
);
