-- Format 3.

ALTER TABLE segments_history ADD COLUMN start_km DOUBLE;
ALTER TABLE segments ADD COLUMN start_km DOUBLE;

-- The rows of the log that gave no temperature, and took that of the reading which they revised.
CREATE TABLE pressure_kept (import_id INTEGER NOT NULL, source_row BIGINT NOT NULL, sensor VARCHAR);
-- Every row of every log, as its import gave it.
CREATE VIEW pressure_as_given AS
SELECT log.* REPLACE (if(kept.import_id IS NULL, log.temperature_c, NULL) AS temperature_c)
FROM (FROM pressure_log UNION ALL FROM pressure_history) log LEFT JOIN pressure_kept kept
    ON kept.import_id = log.import_id AND kept.source_row = log.source_row
    AND kept.sensor IS NOT DISTINCT FROM log.sensor;

-- The records that an import took out of its kind's table. Their rows stay in the history.
-- `last_supplement` is the highest in its file: an edition that ends lower does not bring them back.
CREATE TABLE retired_records (import_id INTEGER NOT NULL, record_key VARCHAR NOT NULL, last_supplement BIGINT);
