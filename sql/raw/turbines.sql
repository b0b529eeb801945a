-- One row per turbine of the turbine list, under the name that the SCADA files give it.
CREATE TABLE IF NOT EXISTS raw.turbines (
    turbine VARCHAR NOT NULL,
    x_m DOUBLE,
    y_m DOUBLE,
    latitude DOUBLE,
    longitude DOUBLE,
    rotor_diameter_m DOUBLE,
    rated_power_kw DOUBLE,
    listed_as VARCHAR
);
