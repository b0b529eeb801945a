-- One row per calendar month that any file has touched. `rules` is the fingerprint of the cleaning
-- rules that built it, and NULL while it waits to be built.
CREATE TABLE IF NOT EXISTS meta.months (month DATE PRIMARY KEY, rules VARCHAR);
