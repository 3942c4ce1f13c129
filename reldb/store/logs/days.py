"""Maintaining `pressure_days`: a row for each day of each sensor, with a summary where readings are many.

A day's summary is recomputed whenever its readings change, so a load costs only the days that it touches.
A log that is kept as summaries alone has rows of its own, one for each file's part of a day.
"""

from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from reldb.errors import ReldbError
from reldb.read.values.cells import literal
from reldb.wording import text

if TYPE_CHECKING:
    from reldb.store.logs.summaries import Day

# With fewer readings than this, a day is no slower to read than its summary would be.
POOLED_FROM = 4000
# The temporary table of the days that the current import or undo affects.
TOUCHED = "touched"
SAME_SENSOR = "new.segment = old.segment AND new.sensor IS NOT DISTINCT FROM old.sensor"
_SAME_DAY = f"{SAME_SENSOR} AND new.day = old.day"


class OverlapError(ReldbError):
    """A log overlaps a stored summary. The caller puts the file's name before the message."""


def list_days(connection: DuckDBPyConnection, rows: str, **more: str) -> None:
    """Fill TOUCHED with the days of these readings, and any `more` aggregates."""
    others = "".join(f", {sql} AS {name}" for name, sql in more.items())
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE {TOUCHED} AS
        SELECT *, row_number() OVER (ORDER BY day, segment, sensor) AS number FROM (
            SELECT segment, sensor, time::DATE AS day, min(time) AS first_time, max(time) AS last_time,
                count(pressure_mpa) AS readings, count(*) - count(pressure_mpa) AS marks,
                max(pressure_mpa) AS max_pressure_mpa {others}
            FROM {rows} GROUP BY ALL)"""
    )


def listed_days(connection: DuckDBPyConnection, fewest_readings: int = 0) -> list["Day"]:
    from reldb.store.logs.summaries import Day

    rows = connection.execute(
        f"""SELECT number, segment, sensor, day - DATE '1970-01-01', readings + marks, readings >= {POOLED_FROM}
        FROM {TOUCHED} WHERE readings >= {fewest_readings} ORDER BY number"""
    ).fetchall()
    return [Day(number, (segment, sensor), *rest) for number, segment, sensor, *rest in rows]


def touched_readings(connection: DuckDBPyConnection) -> int:
    return int(connection.execute(f"SELECT coalesce(sum(readings), 0) FROM {TOUCHED}").fetchall()[0][0])


def last_summary_id(connection: DuckDBPyConnection) -> int:
    return int(connection.execute("SELECT coalesce(max(summary_id), 0) FROM pressure_days").fetchall()[0][0])


def refresh_days(connection: DuckDBPyConnection, import_id: int | None) -> None:
    """Recompute the TOUCHED days from the log, after loading this import or, with None, after an undo."""
    stale = f"NOT summarised AND {near_touched(connection, 'day')} AND EXISTS (FROM {TOUCHED} new WHERE {_SAME_DAY})"
    import_ids = f"[{import_id}]"
    if drop_days(connection, stale) or import_id is None:
        _recount(connection)
        import_ids = "import_ids"
    last_id = last_summary_id(connection)
    connection.execute(
        f"""INSERT INTO pressure_days BY NAME
        SELECT segment, sensor, day, first_time, last_time, readings, max_pressure_mpa, {import_ids} AS import_ids,
            FALSE AS summarised, if(readings >= {POOLED_FROM}, {last_id} + number, NULL) AS summary_id
        FROM {TOUCHED} ORDER BY number"""
    )
    refuse_overlap(connection)
    if days := listed_days(connection, POOLED_FROM):
        from reldb.store.logs.summaries import save, summarise

        save(connection, summarise(connection, "pressure_log", days), last_id)


def drop_days(connection: DuckDBPyConnection, condition: str) -> int:
    """Delete the days, called `old`, that meet the condition, and their summaries. Returns how many."""
    days = f"FROM pressure_days old WHERE {condition}"
    count, low, high = connection.execute(
        f"SELECT count(*), min(summary_id), max(summary_id) {days}"
    ).fetchall()[0]
    if low is not None:
        connection.execute(
            f"""DELETE FROM pressure_summaries
            WHERE summary_id BETWEEN {low} AND {high} AND summary_id IN (SELECT summary_id {days})"""
        )
    if count:
        connection.execute(f"DELETE {days}")
    return int(count)


def _recount(connection: DuckDBPyConnection) -> None:
    """List the touched days again, from all that the log holds for them."""
    rows = f"""(FROM (SELECT *, time::DATE AS day FROM pressure_log WHERE {near_touched(connection, "time")}) old
        SEMI JOIN {TOUCHED} new ON {_SAME_DAY})"""
    list_days(connection, rows, import_ids="list_sort(list(DISTINCT import_id))")


def near_touched(connection: DuckDBPyConnection, column: str) -> str:
    """Constant bounds around the touched days, so that DuckDB skips the blocks outside them."""
    first, end = connection.execute(f"SELECT min(day), max(day) + 1 FROM {TOUCHED}").fetchall()[0]
    return f"{column} >= {literal(first)} AND {column} < {literal(end)}" if first else "FALSE"


def refuse_overlap(connection: DuckDBPyConnection) -> None:
    """Refuse a log that covers a summary's times, since the two cannot be compared reading by reading.

    Two summaries may share the instant at which one ends and the other begins, if they agree on its pressure.
    """
    near = f"(SELECT *, rowid AS id FROM pressure_days WHERE {near_touched(connection, 'day')})"
    overlap = connection.execute(
        f"""SELECT new.segment, new.sensor,
            greatest(new.first_time, old.first_time) AS since, least(new.last_time, old.last_time) AS until,
            list_sort(list_distinct(new.import_ids || old.import_ids))
        FROM (FROM {near} WHERE summarised) new JOIN {near} old ON {_SAME_DAY} AND new.id <> old.id
        WHERE since <= until AND NOT (old.summarised AND ({_adjoin("old", "new")} OR {_adjoin("new", "old")}))
        ORDER BY since, 1, 2 LIMIT 1"""
    ).fetchone()
    if overlap:
        raise _overlap_refusal(connection, *overlap)


def _adjoin(earlier: str, later: str) -> str:
    return f"""({earlier}.last_time = {later}.first_time
        AND {earlier}.last_mpa IS NOT DISTINCT FROM {later}.first_mpa
        AND coalesce(isfinite({later}.first_mpa), TRUE))"""


def _overlap_refusal(
    connection: DuckDBPyConnection,
    segment: str,
    sensor: str | None,
    since: object,
    until: object,
    ids: list[int],
) -> OverlapError:
    others = connection.execute(
        "SELECT import_id, file FROM imports WHERE list_contains(?, import_id) ORDER BY import_id", [ids]
    ).fetchall()
    imports = [
        text("store.overlap.next-import" if place else "store.overlap.import", number=number, file=file)
        for place, (number, file) in enumerate(others)
    ]
    log = text("store.overlap.sensor" if sensor else "store.overlap.segment", segment=segment, sensor=sensor)
    return OverlapError(
        "store.overlap", log=log, imports=imports, since=str(since), until=str(until), last=others[-1][0]
    )
