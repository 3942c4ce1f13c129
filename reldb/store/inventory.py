"""How much of each kind is stored, and for which dates."""

import datetime as dt
from dataclasses import dataclass

from reldb.kinds import all_kinds
from reldb.store.quoting import identifier
from reldb.store.records import Store


@dataclass(frozen=True)
class Holding:
    kind: str
    records: int
    first: dt.date | None
    last: dt.date | None


def holdings(store: Store) -> tuple[Holding, ...]:
    found = []
    for name, kind in all_kinds().items():
        first = last = f"{identifier(kind.dated_by)}::DATE" if kind.dated_by else "NULL::DATE"
        table = name
        if name == "exposure":
            first, last = "make_date(year, 1, 1)", "make_date(year, 12, 31)"
        elif name == "pressure":
            first, last, table = "first_time::DATE", "last_time::DATE", "pressure_spans"
        query = f"SELECT (SELECT count(*) FROM {name}), min({first}), max({last}) FROM {table}"
        found.append(Holding(name, *store.connection.execute(query).fetchall()[0]))
    return tuple(found)


def unknown_segments(store: Store) -> list[str]:
    """The names that surveys, welds and logs use but no segment has."""
    used = " UNION ".join(
        f"SELECT segment FROM {table}" for table in ("welds", "thickness", "curvature", "pressure_spans")
    )
    rows = store.connection.execute(f"({used}) EXCEPT SELECT segment FROM segments ORDER BY 1").fetchall()
    return [name for (name,) in rows if name is not None]
