-- Format 1. A released migration never changes: add the next file instead.

CREATE TABLE imports (
    import_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    bytes BIGINT NOT NULL,
    options VARCHAR NOT NULL,  -- JSON: how the file was to be read
    fields VARCHAR[] NOT NULL,  -- those that the file gave; a revision leaves the others alone
    version VARCHAR NOT NULL,
    loaded TIMESTAMP NOT NULL,  -- UTC
    loaded_by VARCHAR,
    repeats INTEGER,  -- the import that had already brought this very file
    summarised BOOLEAN NOT NULL,  -- a pressure log of which only summaries are kept
    added BIGINT NOT NULL,
    unchanged BIGINT NOT NULL,
    revised BIGINT NOT NULL,
    rejected BIGINT NOT NULL,
    undone TIMESTAMP,
    undone_by VARCHAR
);

CREATE TABLE rejected_rows (
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    source_column VARCHAR,
    value VARCHAR,
    message VARCHAR NOT NULL,
    cells VARCHAR  -- JSON: the whole row by header
);

CREATE TABLE aliases (field VARCHAR NOT NULL, name VARCHAR NOT NULL, same_as VARCHAR NOT NULL);

CREATE TABLE settings (name VARCHAR NOT NULL, value VARCHAR NOT NULL);  -- value is JSON

-- KIND_history holds every row of every import, and KIND the records that result from them.
-- `extra` is a JSON object of the cells that map to no field. `place` is a row's order in its import.
-- `import_ids` lists the imports that gave a record its values, of which `import_id` is the last.

CREATE TABLE segments_history (
    segment VARCHAR NOT NULL,
    length_km DOUBLE NOT NULL,
    pipeline VARCHAR,
    operator VARCHAR,
    operator_id VARCHAR,
    system VARCHAR,
    location VARCHAR,
    product VARCHAR,
    outer_diameter_mm DOUBLE,
    wall_mm DOUBLE,
    grade VARCHAR,
    manufacturer VARCHAR,
    category VARCHAR,
    commissioned DATE,
    retired DATE,
    tie_in_temperature_c DOUBLE,
    max_pressure_mpa DOUBLE,
    elements BIGINT,
    pipe_lengths VARCHAR,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE segments AS SELECT *, [import_id] AS import_ids FROM segments_history;

CREATE TABLE exposure_history (
    year INTEGER NOT NULL,
    length_km DOUBLE NOT NULL,
    register VARCHAR,
    report VARCHAR,
    operator VARCHAR,
    operator_id VARCHAR,
    system VARCHAR,
    location VARCHAR,
    product VARCHAR,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE exposure AS SELECT *, [import_id] AS import_ids FROM exposure_history;

CREATE TABLE failures_history (
    act VARCHAR NOT NULL,
    date DATE NOT NULL,
    register VARCHAR,
    segment VARCHAR,
    km DOUBLE,
    operator VARCHAR,
    operator_id VARCHAR,
    system VARCHAR,
    location VARCHAR,
    facility VARCHAR,
    product VARCHAR,
    phase VARCHAR,
    mode VARCHAR,
    cause VARCHAR,
    subcause VARCHAR,
    element VARCHAR,
    outer_diameter_mm DOUBLE,
    wall_mm DOUBLE,
    grade VARCHAR,
    manufacturer VARCHAR,
    installed INTEGER,
    pressure_mpa DOUBLE,
    downtime_h DOUBLE,
    released_m3 DOUBLE,
    cost DOUBLE,
    description VARCHAR,
    mode_text VARCHAR,
    cause_text VARCHAR,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE failures AS SELECT *, [import_id] AS import_ids FROM failures_history;

CREATE TABLE certificates_history (
    certificate VARCHAR NOT NULL,
    manufacturer VARCHAR NOT NULL,
    heat VARCHAR,
    pipe VARCHAR,
    grade VARCHAR,
    specification VARCHAR,
    made DATE,
    outer_diameter_mm DOUBLE,
    wall_mm DOUBLE,
    yield_mpa DOUBLE,
    tensile_mpa DOUBLE,
    elongation_pct DOUBLE,
    reduction_pct DOUBLE,
    impact_energy_j DOUBLE,
    impact_toughness_jcm2 DOUBLE,
    impact_temperature_c DOUBLE,
    carbon_pct DOUBLE,
    manganese_pct DOUBLE,
    silicon_pct DOUBLE,
    sulphur_pct DOUBLE,
    phosphorus_pct DOUBLE,
    chromium_pct DOUBLE,
    nickel_pct DOUBLE,
    molybdenum_pct DOUBLE,
    copper_pct DOUBLE,
    vanadium_pct DOUBLE,
    niobium_pct DOUBLE,
    titanium_pct DOUBLE,
    carbon_equivalent_pct DOUBLE,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE certificates AS SELECT *, [import_id] AS import_ids FROM certificates_history;

CREATE TABLE welds_history (
    weld VARCHAR NOT NULL,
    segment VARCHAR,
    inspected DATE,
    defect_type VARCHAR,
    length_mm DOUBLE,
    width_mm DOUBLE,
    depth_mm DOUBLE,
    repaired BOOLEAN,
    defect_text VARCHAR,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE welds AS SELECT *, [import_id] AS import_ids FROM welds_history;

CREATE TABLE thickness_history (
    segment VARCHAR NOT NULL,
    date DATE NOT NULL,
    point VARCHAR NOT NULL,
    nominal_mm DOUBLE NOT NULL,
    measured_mm DOUBLE NOT NULL,
    reject_mm DOUBLE,
    outer_diameter_mm DOUBLE,
    element VARCHAR,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE thickness AS SELECT *, [import_id] AS import_ids FROM thickness_history;

CREATE TABLE curvature_history (
    segment VARCHAR NOT NULL,
    run VARCHAR NOT NULL,
    station_m DOUBLE NOT NULL,
    horizontal_per_m DOUBLE,
    vertical_per_m DOUBLE,
    offset_m DOUBLE,
    elevation_m DOUBLE,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE curvature AS SELECT *, [import_id] AS import_ids FROM curvature_history;

CREATE TABLE lifetimes_history (
    population VARCHAR NOT NULL,
    time DOUBLE NOT NULL,
    time_to DOUBLE,
    entry DOUBLE,
    failed BOOLEAN,
    count BIGINT,
    unit VARCHAR,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE lifetimes AS SELECT *, [import_id] AS import_ids FROM lifetimes_history;

-- A log is too long to keep twice. pressure_log holds what counts, and pressure_history only the rest:
-- readings that were revised, or that an earlier file had brought. A NULL pressure marks a gap.
-- Naming the compression spares DuckDB a trial of every method on every block of a load.
CREATE TABLE pressure_log (
    time TIMESTAMP NOT NULL USING COMPRESSION bitpacking,
    segment VARCHAR NOT NULL,
    pressure_mpa DOUBLE USING COMPRESSION alp,
    sensor VARCHAR,
    temperature_c DOUBLE USING COMPRESSION alp,
    extra VARCHAR,
    import_id INTEGER NOT NULL USING COMPRESSION rle,
    source_row BIGINT NOT NULL USING COMPRESSION bitpacking
);
CREATE TABLE pressure_history AS SELECT * FROM pressure_log;
CREATE VIEW pressure AS SELECT * FROM pressure_log WHERE pressure_mpa IS NOT NULL;
CREATE VIEW pressure_gaps AS
SELECT time, segment, sensor, import_id, source_row FROM pressure_log WHERE pressure_mpa IS NULL;

-- What each import covers, so that a new log is checked for overlap without reading the old ones.
CREATE TABLE pressure_spans (
    import_id INTEGER NOT NULL,
    segment VARCHAR NOT NULL,
    sensor VARCHAR,
    first_time TIMESTAMP NOT NULL,
    last_time TIMESTAMP NOT NULL
);

-- Each day of each sensor. Its times include gap marks. A day of many readings has a summary as well.
-- A `summarised` row is one import's part of a day, of which nothing but the summary is kept.
CREATE TABLE pressure_days (
    segment VARCHAR NOT NULL,
    sensor VARCHAR,
    day DATE NOT NULL,
    first_time TIMESTAMP NOT NULL,
    last_time TIMESTAMP NOT NULL,
    readings BIGINT NOT NULL,
    max_pressure_mpa DOUBLE,
    import_ids INTEGER[] NOT NULL,
    summarised BOOLEAN NOT NULL,
    -- Of a summarised row's first and last instants: NULL for a gap mark, infinity for several readings.
    first_mpa DOUBLE,
    last_mpa DOUBLE,
    summary_id BIGINT
);

-- The numbers of each summary, in the order of reldb.stats.logs.stretch.Stretch.packed. As one BLOB each,
-- thousands of summaries would share a row group, which DuckDB writes anew whenever one is added.
CREATE TABLE pressure_summaries (summary_id BIGINT NOT NULL, value DOUBLE);
