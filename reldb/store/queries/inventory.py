"""How much of each kind is stored, and for which dates."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from duckdb import DuckDBPyConnection

from reldb.kinds import all_kinds
from reldb.selection import EVERYTHING, Selection
from reldb.store.quoting import identifier
from reldb.store.records import LOG_DAYS, LOG_KEYS, Store


@dataclass(frozen=True)
class KindCount:
    kind: str
    records: Annotated[int, "How many are stored, including readings that only summaries hold."]
    first: Annotated[
        dt.date | None, "The earliest record's date. Null if there is none, or the kind has no dates."
    ]
    last: Annotated[dt.date | None, "The latest record's date."]


def count_kinds(store: Store) -> tuple[KindCount, ...]:
    found = []
    for name, kind in all_kinds().items():
        first = last = f"{identifier(kind.dated_by)}::DATE" if kind.dated_by else "NULL::DATE"
        table, count = name, "count(*)"
        if kind.dated_by and kind.fields[kind.dated_by].type == "year":
            first, last = f"make_date({kind.dated_by}, 1, 1)", f"make_date({kind.dated_by}, 12, 31)"
        elif kind.is_log:
            first, last, table, count = "day", "day", "pressure_days", str(count_readings(store.connection))
        query = f"SELECT {count}, min({first}), max({last}) FROM {table}"
        found.append(KindCount(name, *store.connection.execute(query).fetchall()[0]))
    return tuple(found)


def count_readings(connection: DuckDBPyConnection, days: str = "TRUE", parameters: Sequence[Any] = ()) -> int:
    """Count the readings of the days that meet a condition. One that two summaries share counts once."""
    (count,) = connection.execute(
        f"""WITH days AS NOT MATERIALIZED (FROM {LOG_DAYS} WHERE {days}), shared AS (
            SELECT 1 FROM days WHERE summarised
            QUALIFY first_mpa IS NOT NULL
                AND first_time = lag(last_time) OVER (PARTITION BY segment, sensor, day ORDER BY first_time, last_time))
        SELECT coalesce(sum(readings), 0) - (SELECT count(*) FROM shared) FROM days""",
        parameters,
    ).fetchall()[0]
    return int(count)


def summarised_readings(store: Store, selection: Selection = EVERYTHING) -> int:
    """The readings that are kept only in summaries, on the selection's sensors and days."""
    where, parameters = store.condition("pressure", selection.only(LOG_KEYS))
    return count_readings(store.connection, f"summarised AND {where}", parameters)


def unknown_segments(store: Store) -> list[str]:
    """The names that measurements use but no segment has."""
    used = " UNION ".join(
        f"SELECT segment FROM {LOG_DAYS if kind.is_log else name}"
        for name, kind in all_kinds().items()
        if kind.per_segment
    )
    rows = store.connection.execute(f"({used}) EXCEPT SELECT segment FROM segments ORDER BY 1").fetchall()
    return [name for (name,) in rows if name is not None]
