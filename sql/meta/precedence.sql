-- One row per version of a file that counts. Where two give the same signal, the higher one wins.
CREATE OR REPLACE VIEW meta.precedence AS
SELECT
    version AS last_version,
    row_number() OVER (ORDER BY modified_ns, first_path, version) AS precedence
FROM raw.versions
WHERE forgotten_at IS NULL;
