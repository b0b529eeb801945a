-- One row per record of each weather station's file, in canonical columns and units.
CREATE TABLE IF NOT EXISTS raw.observations (
    time TIMESTAMPTZ NOT NULL,
    station VARCHAR NOT NULL,
    irradiance_w_m2 DOUBLE,
    cloud_oktas DOUBLE,
    visibility_m DOUBLE,
    humidity_pct DOUBLE,
    temperature_c DOUBLE,
    dew_point_c DOUBLE,
    pressure_hpa DOUBLE,
    wind_speed_ms DOUBLE,
    gust_ms DOUBLE,
    wind_direction_deg DOUBLE,
    rain_mm DOUBLE,
    sunshine_hours DOUBLE,
    fog DOUBLE,
    rain DOUBLE,
    snow DOUBLE,
    ice DOUBLE,
    source_file VARCHAR NOT NULL,
    source_record BIGINT NOT NULL,
    first_version BIGINT NOT NULL,  -- the versions of that file which say exactly this
    last_version BIGINT NOT NULL,
    read_as INTEGER NOT NULL  -- in raw.interpretations; 0 where that is not known
);
