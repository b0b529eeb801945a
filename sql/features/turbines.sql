-- One row per turbine and period of service. `end_time` is the first moment after that period.
CREATE TABLE IF NOT EXISTS features.turbines (
    turbine VARCHAR NOT NULL,
    life INTEGER NOT NULL,  -- from 1; a repowered turbine has more than one
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    start_time TIMESTAMPTZ NOT NULL,
    end_time TIMESTAMPTZ NOT NULL,
    rated_power_kw DOUBLE NOT NULL,  -- as listed, or else as its first year's peaks show
    neighbours VARCHAR[],  -- those that give its potential in its latest year, the closest first
    decommissioned DATE  -- as listed
);
