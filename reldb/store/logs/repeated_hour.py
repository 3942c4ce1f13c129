"""The hour that is repeated when the clocks go back, where its two passes are in different files."""

import datetime as dt

from duckdb import DuckDBPyConnection

from reldb.read.staging import STAGED
from reldb.read.values.cells import literal
from reldb.read.values.zones import RepeatedHour, is_repeated_somewhere
from reldb.store.loading.merging import Revision
from reldb.store.logs.days import SAME_SENSOR, TOUCHED

# The temporary table of the stored rows that `find_other_pass` found.
OTHER_PASS = "other_pass"
_SAME_READING = f"""{SAME_SENSOR} AND new.time = old.time
    AND coalesce(abs(new.pressure_mpa - old.pressure_mpa) <= 1e-10, TRUE)"""


class SecondPassError(Exception):
    """The file was read as the hour's first pass, and must be read again as its second."""


def suits_second_pass(connection: DuckDBPyConnection, hour: RepeatedHour) -> bool:
    """Whether the staged readings, which are timed as the first pass, agree better with the stored second."""

    def agreement(shift: dt.timedelta) -> int:
        """1 if the stored readings of these times are all in the file, 0 if there are none, else -1."""
        (agrees,) = connection.execute(
            f"""SELECT bool_and(EXISTS (FROM {STAGED} new WHERE {_SAME_READING}))
            FROM (SELECT * REPLACE (time - $shift AS time) FROM pressure_log WHERE time BETWEEN $start AND $end) old
            SEMI JOIN {TOUCHED} new ON {SAME_SENSOR} AND old.time BETWEEN first_time AND last_time""",
            {"shift": shift, "start": hour.start, "end": hour.end},
        ).fetchall()[0]
        return {True: 1, None: 0, False: -1}[agrees]

    return agreement(hour.length) > agreement(dt.timedelta())


def find_other_pass(connection: DuckDBPyConnection, incoming: str, revision: Revision) -> dt.datetime | None:
    """Fill OTHER_PASS with the stored rows that logs in local time only seem to share, and return their hour.

    One file ends in a repeated hour, the other begins in it, and they disagree. A time has two readings at most.
    """
    connection.execute(f"CREATE OR REPLACE TEMP TABLE {OTHER_PASS} (id BIGINT)")
    if revision.has_timezone:
        return None
    import_id = revision.import_id
    shared = connection.execute(
        f"""SELECT old.import_id, old.segment, old.sensor,
            greatest(new.first_time, old.first_time) AS since, least(new.last_time, old.last_time) AS until
        FROM pressure_spans new JOIN pressure_spans old ON {SAME_SENSOR}
        WHERE new.import_id = {import_id} AND old.import_id < {import_id}
            AND since <= until AND (date_trunc('hour', old.last_time) = date_trunc('hour', new.first_time)
                OR date_trunc('hour', new.last_time) = date_trunc('hour', old.first_time))"""
    ).fetchall()
    hour = None
    for other, segment, sensor, since, until in shared:
        if not is_repeated_somewhere(since):
            continue
        times = f"""time BETWEEN {literal(since)} AND {literal(until)}
            AND segment = {literal(segment)} AND sensor IS NOT DISTINCT FROM {literal(sensor)}"""
        (added,) = connection.execute(
            f"""INSERT INTO {OTHER_PASS} WITH old AS (
                SELECT *, rowid AS id FROM pressure_log WHERE {times}
                QUALIFY count(*) OVER (PARTITION BY time) = 1 AND import_id = {other})
            SELECT id FROM old
            WHERE EXISTS (FROM old ANTI JOIN (FROM ({incoming}) WHERE {times}) new ON {_SAME_READING})"""
        ).fetchall()[0]
        if added:
            hour = since.replace(minute=0, second=0, microsecond=0)
    return hour
