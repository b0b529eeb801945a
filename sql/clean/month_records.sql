-- One row per turbine and step of the month being built, with all that the files say of it.
CREATE OR REPLACE TEMP TABLE month_records AS
WITH records AS (
    SELECT
        COLUMNS('^(turbine|slot_us|.*_(kw|ms|deg|c|hpa)|is_normal|upgrade_on|source_file)$'),
        overlap_s AS duration_s,
        if(start_us <> stated_us, 'snapped', NULL) AS regridded,
        false AS conflicting,
        false AS is_held,
        false AS is_too_coarse
    FROM month_pieces ANTI JOIN month_merged USING (turbine, slot_us)
    UNION ALL BY NAME
    FROM month_merged
)
SELECT make_timestamptz(slot_us) AS time, * EXCLUDE slot_us FROM records;
DROP TABLE month_pieces;
DROP TABLE month_merged;
