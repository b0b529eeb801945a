-- One row per month gains a digest.
ALTER TABLE meta.months ADD COLUMN digest UBIGINT;
