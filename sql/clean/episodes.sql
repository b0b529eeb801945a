-- One row per episode that the survey found: a state of a turbine, or a fault of its sensor or clock.
CREATE TABLE IF NOT EXISTS clean.episodes (
    turbine VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,  -- stop, derate, cap, mode, icing, sensor, clock, gap or shortfall
    start_time TIMESTAMPTZ NOT NULL,  -- for a clock, by that clock
    end_time TIMESTAMPTZ NOT NULL,
    action VARCHAR NOT NULL,  -- set_aside, blanked, converted, shifted or none
    evidence VARCHAR NOT NULL,
    lost_mwh DOUBLE,
    signal VARCHAR,  -- a sensor's canonical column
    value DOUBLE,  -- a clock's lead in minutes, a ceiling in kW, or a thermometer's reading at 0 °C
    cycle_h INTEGER,  -- a mode holds for length_h from from_h of each day (24) or week (168), UTC
    from_h INTEGER,
    length_h INTEGER
);
