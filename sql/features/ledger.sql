-- One row per turbine and time in service: what it made, what it could have made, and why not.
CREATE OR REPLACE VIEW features.ledger AS
SELECT records.* EXCLUDE spell_start, event_id
FROM features.ledger_records AS records
LEFT JOIN features.spells ON spells.turbine = records.turbine AND start_time = spell_start;
