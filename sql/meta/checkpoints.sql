-- One row per piece of work that need not be done again: a partition of an unfinished backfill, or
-- a nightly job, with the fingerprint of what it was done on.
CREATE TABLE IF NOT EXISTS meta.checkpoints (job VARCHAR PRIMARY KEY, done_on VARCHAR NOT NULL);
