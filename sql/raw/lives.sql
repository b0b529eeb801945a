-- One row per row of the turbine list: a turbine that was repowered has one for each of its lives.
CREATE TABLE IF NOT EXISTS raw.lives (
    turbine VARCHAR NOT NULL,  -- as in raw.turbines
    commissioned DATE,
    decommissioned DATE,
    former_name VARCHAR,  -- as the SCADA files spell it
    rated_power_kw DOUBLE,
    rotor_diameter_m DOUBLE
);
