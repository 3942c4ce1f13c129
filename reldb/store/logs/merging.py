"""How an import's pressure readings join the log.

`pressure_log` holds the readings that count and `pressure_history` the rest, so that between them they keep
every row of every import, once. `pressure_spans` shows whether a new file overlaps an old one: if it does
not, the old readings are never read.
"""

import datetime as dt

from duckdb import DuckDBPyConnection

from reldb.read.staging import STAGED
from reldb.store.loading.import_log import Import
from reldb.store.loading.merging import Counts
from reldb.store.logs import days as log_days
from reldb.store.queries.inventory import readings_held
from reldb.store.quoting import literal

_COLUMNS = "time, segment, pressure_mpa, sensor, temperature_c, extra, import_id, source_row"
_SAME_SENSOR = "new.segment = old.segment AND new.sensor IS NOT DISTINCT FROM old.sensor"


def merge_log(connection: DuckDBPyConnection, import_id: int) -> Counts:
    """Store the staged readings, whose days are listed, as this import."""
    connection.execute(
        f"""INSERT INTO pressure_spans SELECT {import_id}, segment, sensor, min(first_time), max(last_time)
        FROM {log_days.TOUCHED} GROUP BY segment, sensor"""
    )
    readings = log_days.touched_readings(connection)
    unchanged, revised = _apply(
        connection, f"SELECT *, {import_id} AS import_id, rowid AS id FROM {STAGED}", import_id
    )
    log_days.refresh_days(connection, import_id)
    return Counts(readings - unchanged - revised, unchanged, revised)


def withdraw_summaries(connection: DuckDBPyConnection, entry: Import) -> Counts:
    """What is kept are the readings at the instants that the import shared with its neighbours."""
    before = readings_held(connection)
    log_days.drop_days(connection, f"summarised AND import_ids[1] = {entry.import_id}")
    removed = before - readings_held(connection)
    return Counts(removed, unchanged=entry.added + entry.unchanged - removed)


def withdraw_log(connection: DuckDBPyConnection, import_id: int) -> Counts:
    """Leave the log as if the import had never been made. The counts are those of `merging.withdraw`."""
    before = readings_held(connection)
    log_days.list_days(
        connection, f"(FROM pressure_log UNION ALL FROM pressure_history) WHERE import_id = {import_id}"
    )
    contested = _overlap(connection, import_id, "<>") or "FALSE"
    connection.execute(
        f"""CREATE TEMP TABLE former AS FROM pressure WHERE {contested};
        DELETE FROM pressure_log WHERE import_id = {import_id};
        DELETE FROM pressure_history WHERE import_id = {import_id};
        DELETE FROM pressure_spans WHERE import_id = {import_id};
        CREATE TEMP TABLE replayed AS
            FROM pressure_log WHERE {contested} UNION ALL FROM pressure_history WHERE {contested};
        DELETE FROM pressure_log WHERE {contested};
        DELETE FROM pressure_history WHERE {contested}"""
    )
    for (other,) in connection.execute("SELECT DISTINCT import_id FROM replayed ORDER BY 1").fetchall():
        _apply(connection, f"SELECT *, rowid AS id FROM replayed WHERE import_id = {other}", other)
    values = "segment, sensor, time, pressure_mpa, temperature_c"
    restored, inherited = connection.execute(
        f"""SELECT
        (SELECT count(*) FROM (SELECT {values} FROM pressure WHERE {contested} EXCEPT ALL SELECT {values} FROM former)),
        (SELECT count(*) FROM (SELECT {values} FROM former WHERE import_id = {import_id}
            INTERSECT ALL SELECT {values} FROM pressure WHERE {contested}))"""
    ).fetchall()[0]
    log_days.refresh_days(connection, None)
    return Counts(before - readings_held(connection), inherited, restored)


def _overlap(connection: DuckDBPyConnection, import_id: int, others: str) -> str | None:
    """SQL for the segments and times that this import shares with `others` (`<` or `<>`), if any.

    The bounds are constants, so that DuckDB skips the blocks outside them.
    """
    segments, first, last = connection.execute(
        f"""SELECT list(DISTINCT new.segment),
            min(greatest(new.first_time, old.first_time)), max(least(new.last_time, old.last_time))
        FROM pressure_spans new JOIN pressure_spans old
            ON {_SAME_SENSOR} AND new.first_time <= old.last_time AND old.first_time <= new.last_time
        WHERE new.import_id = {import_id} AND old.import_id {others} {import_id}"""
    ).fetchall()[0]
    if not segments:
        return None
    names = ", ".join(map(literal, segments))
    return f"(time BETWEEN {_timestamp(first)} AND {_timestamp(last)} AND segment IN ({names}))"


def _timestamp(moment: dt.datetime) -> str:
    return f"TIMESTAMP {literal(moment)}"


def _apply(connection: DuckDBPyConnection, incoming: str, import_id: int) -> tuple[int, int]:
    """`incoming` selects one import's rows, each with an `id`. Returns how many were unchanged, and revised."""
    unchanged = revised = 0
    accepted = f"FROM ({incoming})"
    if contested := _overlap(connection, import_id, "<"):
        _pair(connection, incoming, contested)
        superseded = "rowid IN (SELECT old_id FROM pairs WHERE wins)"
        losers = "id IN (SELECT new_id FROM pairs WHERE NOT wins)"
        connection.execute(
            f"""INSERT INTO pressure_history SELECT {_COLUMNS} FROM pressure_log WHERE {contested} AND {superseded};
            DELETE FROM pressure_log WHERE {contested} AND {superseded};
            INSERT INTO pressure_history SELECT {_COLUMNS} FROM ({incoming}) WHERE {losers}"""
        )
        unchanged, revised = connection.execute(
            """SELECT count(*) FILTER (NOT wins AND is_reading), count(*) FILTER (wins AND was_reading)
            FROM pairs"""
        ).fetchall()[0]
        accepted += f" WHERE NOT {losers} ORDER BY id"
    connection.execute(f"INSERT INTO pressure_log SELECT {_COLUMNS} {accepted}")
    return unchanged, revised


def _pair(connection: DuckDBPyConnection, incoming: str, contested: str) -> None:
    """Fill `pairs` with the new and the stored rows that are the same reading, and say which wins.

    A log in local time has two readings at each moment of the hour when clocks go back. So rows pair one
    to one: first those with equal pressures, then what is left at each moment, in order.
    """
    new = f"FROM ({incoming}) WHERE {contested}"
    old = f"FROM (SELECT *, rowid AS id FROM pressure_log WHERE {contested})"
    connection.execute(
        f"CREATE OR REPLACE TEMP TABLE pairs AS {_paired(new, old, 'round(pressure_mpa, 10)')}"
    )
    new += " AND id NOT IN (SELECT new_id FROM pairs)"
    old += " WHERE id NOT IN (SELECT old_id FROM pairs)"
    connection.execute(f"INSERT INTO pairs {_paired(new, old, '0')}")


def _paired(new: str, old: str, alike: str) -> str:
    numbered = f"""SELECT id, segment, sensor, time, pressure_mpa, temperature_c, {alike} AS alike,
        row_number() OVER (PARTITION BY segment, sensor, time, {alike} ORDER BY source_row, id) AS turn"""
    # A gap mark or a missing temperature never erases a value.
    return f"""SELECT new.id AS new_id, old.id AS old_id,
            new.pressure_mpa IS NOT NULL AS is_reading, old.pressure_mpa IS NOT NULL AS was_reading,
            is_reading AND (coalesce(abs(new.pressure_mpa - old.pressure_mpa) > 1e-10, TRUE) OR
                coalesce(abs(new.temperature_c - old.temperature_c) > 1e-9, new.temperature_c IS NOT NULL)) AS wins
        FROM ({numbered} {new}) new JOIN ({numbered} {old}) old
        ON {_SAME_SENSOR} AND new.time = old.time AND new.alike IS NOT DISTINCT FROM old.alike
            AND new.turn = old.turn"""
