-- One row per record of each file, in canonical columns and units. Nothing is dropped.
-- A record that a file's next version repeats unchanged is stored once.
CREATE TABLE IF NOT EXISTS raw.scada (
    time TIMESTAMPTZ NOT NULL,
    turbine VARCHAR NOT NULL,
    power_kw DOUBLE,
    wind_speed_ms DOUBLE,
    wind_speed_std_ms DOUBLE,
    wind_direction_deg DOUBLE,
    nacelle_deg DOUBLE,
    vane_deg DOUBLE,
    pitch_deg DOUBLE,
    temperature_c DOUBLE,
    pressure_hpa DOUBLE,
    is_normal BOOLEAN,
    yaw_offset_target_deg DOUBLE,
    upgrade_on BOOLEAN,
    source_file VARCHAR NOT NULL,
    source_record BIGINT NOT NULL,
    first_version BIGINT NOT NULL,  -- the versions of that file which say exactly this
    last_version BIGINT NOT NULL,
    read_as INTEGER NOT NULL,  -- in raw.interpretations; 0 where that is not known
    power_setpoint_kw DOUBLE
);
