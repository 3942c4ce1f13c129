"""How an import's pressure readings join the log.

`pressure_log` holds the current readings, and `pressure_history` the repeated and superseded ones. Every row of
every import is in exactly one of them. `pressure_spans` shows whether a new file overlaps an old one: if it
does not, the old readings are never read.
"""

from duckdb import DuckDBPyConnection

from reldb.read.staging import STAGED
from reldb.read.values.cells import literal
from reldb.results import Notice, notice
from reldb.store.loading.import_log import Import
from reldb.store.loading.merging import Counts, Revision, emptied_notice, revisions
from reldb.store.logs import days as log_days
from reldb.store.logs.repeated_hour import OTHER_PASS, find_other_pass
from reldb.store.queries.inventory import count_readings

_COLUMNS = "time, segment, pressure_mpa, sensor, temperature_c, extra, import_id, source_row"


def merge_log(connection: DuckDBPyConnection, revision: Revision) -> tuple[Counts, list[Notice]]:
    """Store the staged readings as this import. Call `list_days` on them first."""
    import_id = revision.import_id
    connection.execute(
        f"""INSERT INTO pressure_spans SELECT {import_id}, segment, sensor, min(first_time), max(last_time)
        FROM {log_days.TOUCHED} GROUP BY segment, sensor"""
    )
    readings = log_days.touched_readings(connection)
    unchanged, revised, warnings = _apply(
        connection, f"SELECT *, {import_id} AS import_id, rowid AS id FROM {STAGED}", revision
    )
    log_days.refresh_days(connection, import_id)
    return Counts(readings - unchanged - revised, unchanged, revised), warnings


def remove_summaries(connection: DuckDBPyConnection, entry: Import) -> Counts:
    """A reading that the import shared with an adjoining summary stays, and counts as `unchanged`."""
    before = count_readings(connection)
    log_days.drop_days(connection, f"summarised AND import_ids[1] = {entry.import_id}")
    removed = before - count_readings(connection)
    return Counts(removed, unchanged=entry.added + entry.unchanged - removed)


def remove_readings(connection: DuckDBPyConnection, import_id: int) -> Counts:
    """Leave the log as if the import had never been made. The counts are those of `merging.remove_import`."""
    before = count_readings(connection)
    log_days.list_days(
        connection, f"(FROM pressure_log UNION ALL FROM pressure_history) WHERE import_id = {import_id}"
    )
    overlap = _overlap(connection, import_id, "<>") or "FALSE"
    connection.execute(
        f"""CREATE TEMP TABLE former AS FROM pressure WHERE {overlap};
        DELETE FROM pressure_log WHERE import_id = {import_id};
        DELETE FROM pressure_history WHERE import_id = {import_id};
        DELETE FROM pressure_spans WHERE import_id = {import_id};
        CREATE TEMP TABLE replayed AS FROM pressure_as_given WHERE {overlap};
        DELETE FROM pressure_kept old WHERE import_id = {import_id} OR EXISTS (FROM replayed new
            WHERE new.import_id = old.import_id AND new.source_row = old.source_row
            AND new.sensor IS NOT DISTINCT FROM old.sensor);
        DELETE FROM pressure_log WHERE {overlap};
        DELETE FROM pressure_history WHERE {overlap}"""
    )
    for other in revisions(connection, "replayed"):
        _apply(connection, f"SELECT *, rowid AS id FROM replayed WHERE import_id = {other.import_id}", other)
    values = "segment, sensor, time, pressure_mpa, temperature_c"
    restored, inherited = connection.execute(
        f"""SELECT
        (SELECT count(*) FROM (SELECT {values} FROM pressure WHERE {overlap} EXCEPT ALL SELECT {values} FROM former)),
        (SELECT count(*) FROM (SELECT {values} FROM former WHERE import_id = {import_id}
            INTERSECT ALL SELECT {values} FROM pressure WHERE {overlap}))"""
    ).fetchall()[0]
    log_days.refresh_days(connection, None)
    return Counts(before - count_readings(connection), inherited, restored)


def _overlap(connection: DuckDBPyConnection, import_id: int, others: str) -> str | None:
    """SQL for the segments and times that this import shares with `others` (`<` or `<>`), if any.

    The bounds are constants, so that DuckDB skips the blocks outside them.
    """
    segments, first, last = connection.execute(
        f"""SELECT list(DISTINCT new.segment),
            min(greatest(new.first_time, old.first_time)), max(least(new.last_time, old.last_time))
        FROM pressure_spans new JOIN pressure_spans old
            ON {log_days.SAME_SENSOR} AND new.first_time <= old.last_time AND old.first_time <= new.last_time
        WHERE new.import_id = {import_id} AND old.import_id {others} {import_id}"""
    ).fetchall()[0]
    if not segments:
        return None
    names = ", ".join(map(literal, segments))
    return f"(time BETWEEN TIMESTAMP {literal(first)} AND TIMESTAMP {literal(last)} AND segment IN ({names}))"


def _apply(
    connection: DuckDBPyConnection, incoming: str, revision: Revision
) -> tuple[int, int, list[Notice]]:
    """`incoming` selects one import's rows, each with an `id`. Returns how many were unchanged, and revised."""
    unchanged = revised = 0
    warnings = []
    accepted = f"FROM ({incoming})"
    if overlap := _overlap(connection, revision.import_id, "<"):
        if hour := find_other_pass(connection, incoming, revision):
            warnings.append(notice("read-times.time-steps-back.two-files", hour=str(hour)))
        _pair(connection, incoming, overlap)
        superseded = "rowid IN (SELECT old_id FROM pairs WHERE revises)"
        repeated = "id IN (SELECT new_id FROM pairs WHERE NOT revises)"
        connection.execute(
            f"""INSERT INTO pressure_history SELECT {_COLUMNS} FROM pressure_log WHERE {overlap} AND {superseded};
            DELETE FROM pressure_log WHERE {overlap} AND {superseded};
            INSERT INTO pressure_history SELECT {_COLUMNS} FROM ({incoming}) WHERE {repeated}"""
        )
        unchanged, revised = connection.execute(
            """SELECT count(*) FILTER (NOT revises AND is_reading), count(*) FILTER (revises AND was_reading)
            FROM pairs"""
        ).fetchall()[0]
        erasing = f"FROM ({incoming}) JOIN pairs ON id = new_id WHERE revises AND lost_c IS NOT NULL"
        if revision.keep_filled or "temperature_c" not in revision.given:
            connection.execute(f"INSERT INTO pressure_kept SELECT import_id, source_row, sensor {erasing}")
            accepted = f"""FROM (SELECT * REPLACE (coalesce(temperature_c, lost_c) AS temperature_c)
                {accepted} LEFT JOIN pairs ON id = new_id)"""
        elif first := connection.execute(
            f"SELECT count(*) OVER (), concat_ws(' ', segment, sensor, time) {erasing} ORDER BY id LIMIT 10"
        ).fetchall():
            warnings.append(emptied_notice(first[0][0], [(name, ["temperature_c"]) for _, name in first]))
        accepted += f" WHERE NOT {repeated} ORDER BY id"
    connection.execute(f"INSERT INTO pressure_log SELECT {_COLUMNS} {accepted}")
    return unchanged, revised, warnings


def _pair(connection: DuckDBPyConnection, incoming: str, overlap: str) -> None:
    """Fill `pairs` with the new and the stored rows that are the same reading, and whether the new one `revises`.

    A log in local time has two readings at each moment of the hour when clocks go back. So rows pair one
    to one: first those with equal pressures, then what is left at each moment, in order.
    """
    new = f"FROM ({incoming}) WHERE {overlap}"
    old = f"FROM (SELECT *, rowid AS id FROM pressure_log WHERE {overlap} AND id NOT IN (FROM {OTHER_PASS}))"
    connection.execute(
        f"CREATE OR REPLACE TEMP TABLE pairs AS {_paired(new, old, 'round(pressure_mpa, 10)')}"
    )
    new += " AND id NOT IN (SELECT new_id FROM pairs)"
    old += " WHERE id NOT IN (SELECT old_id FROM pairs)"
    connection.execute(f"INSERT INTO pairs {_paired(new, old, '0')}")


def _paired(new: str, old: str, pair_key: str) -> str:
    numbered = f"""SELECT id, segment, sensor, time, pressure_mpa, temperature_c, {pair_key} AS pair_key,
        row_number() OVER (PARTITION BY segment, sensor, time, {pair_key} ORDER BY source_row, id) AS occurrence"""
    # A gap mark or a missing temperature is no revision.
    return f"""SELECT new.id AS new_id, old.id AS old_id,
            if(new.temperature_c IS NULL, old.temperature_c, NULL) AS lost_c,
            new.pressure_mpa IS NOT NULL AS is_reading, old.pressure_mpa IS NOT NULL AS was_reading,
            is_reading AND (coalesce(abs(new.pressure_mpa - old.pressure_mpa) > 1e-10, TRUE) OR
                coalesce(abs(new.temperature_c - old.temperature_c) > 1e-9, new.temperature_c IS NOT NULL)) AS revises
        FROM ({numbered} {new}) new JOIN ({numbered} {old}) old
        ON {log_days.SAME_SENSOR} AND new.time = old.time AND new.pair_key IS NOT DISTINCT FROM old.pair_key
            AND new.occurrence = old.occurrence"""
