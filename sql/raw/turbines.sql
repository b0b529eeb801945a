-- One row per turbine of the turbine list.
CREATE TABLE IF NOT EXISTS raw.turbines (
    turbine VARCHAR NOT NULL,
    x_m DOUBLE,
    y_m DOUBLE,
    latitude DOUBLE,
    longitude DOUBLE,
    rotor_diameter_m DOUBLE,
    rated_power_kw DOUBLE
);
