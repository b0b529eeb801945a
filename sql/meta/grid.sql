-- One row: the site's time grid. Clean records start at phase_s past each whole step since 1970.
CREATE TABLE IF NOT EXISTS meta.grid (step_s DOUBLE NOT NULL, phase_s DOUBLE NOT NULL);
