-- One row per alert of underperformance that `nightly` has raised. It is open until it has an end.
CREATE TABLE IF NOT EXISTS results.alerts (
    turbine VARCHAR NOT NULL,
    start_time TIMESTAMPTZ NOT NULL,
    raised_time TIMESTAMPTZ NOT NULL,
    end_time TIMESTAMPTZ,
    loss_pct DOUBLE NOT NULL,
    lost_mwh DOUBLE NOT NULL,
    evidence VARCHAR NOT NULL,
    cause VARCHAR  -- the likely one, in words; NULL in an alert stored before format 5
);
