-- One row per way in which a table was read: its zone, stamp convention and units. With it, a
-- corrected setting can reach records whose file is gone.
CREATE TABLE IF NOT EXISTS raw.interpretations (read_as INTEGER NOT NULL, how VARCHAR NOT NULL);
