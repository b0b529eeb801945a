-- One row per turbine, signal (nacelle or wind_direction) and day: the degrees taken off its compass.
CREATE TABLE IF NOT EXISTS clean.northing (
    turbine VARCHAR NOT NULL,
    signal VARCHAR NOT NULL,
    day DATE NOT NULL,
    offset_deg DOUBLE NOT NULL
);
