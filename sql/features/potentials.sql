-- One row per turbine, life, year and source of potential: its tuned settings and held-out scores.
CREATE TABLE IF NOT EXISTS features.potentials (
    turbine VARCHAR NOT NULL,
    life INTEGER NOT NULL,
    year INTEGER NOT NULL,
    source VARCHAR NOT NULL,
    neighbours VARCHAR[] NOT NULL,
    params VARCHAR NOT NULL,  -- JSON
    rmse_kw DOUBLE NOT NULL,
    r2 DOUBLE NOT NULL,
    bias_pct DOUBLE NOT NULL,  -- of the energy, in the worst held-out block
    design VARCHAR NOT NULL  -- a fingerprint of what it was tuned on
);
