-- One row per record of each weather file: a mast, a reanalysis or a forecast.
CREATE TABLE IF NOT EXISTS raw.weather (
    time TIMESTAMPTZ NOT NULL,
    source VARCHAR NOT NULL,
    wind_speed_ms DOUBLE,
    wind_speed_std_ms DOUBLE,
    wind_direction_deg DOUBLE,
    wind_direction_std_deg DOUBLE,
    temperature_c DOUBLE,
    pressure_hpa DOUBLE,
    source_file VARCHAR NOT NULL,
    source_record BIGINT NOT NULL,
    first_version BIGINT NOT NULL,  -- the versions of that file which say exactly this
    last_version BIGINT NOT NULL,
    read_as INTEGER NOT NULL  -- in raw.interpretations; 0 where that is not known
);
