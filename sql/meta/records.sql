-- One row per clean record of either kind of site: a turbine's, or a weather station's.
CREATE OR REPLACE VIEW meta.records AS
SELECT time, turbine, valid FROM clean.scada
UNION ALL
SELECT time, station, true FROM clean.observations;
