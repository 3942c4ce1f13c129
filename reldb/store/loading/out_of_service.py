"""Pipe that a column of the source shows as removed or abandoned, but whose length still counts as exposure."""

import json
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from reldb.kinds import Kind
from reldb.read.values.cells import fold, pattern
from reldb.results import Notice, notice
from reldb.store.loading.merging import brought_by
from reldb.wording import listed


def out_of_service(connection: DuckDBPyConnection, kind: Kind, import_id: int) -> Iterator[Notice]:
    if "length_km" not in kind.fields:
        return
    can_retire = "retired" in kind.fields
    rows = connection.execute(
        f"""SELECT {"segment" if can_retire else "year::VARCHAR"}, length_km, extra FROM {kind.name}
        WHERE {brought_by(kind, import_id)} AND extra IS NOT NULL AND length_km > 0
            {"AND coalesce(retired > current_localtimestamp(), TRUE)" if can_retire else ""}
        ORDER BY import_id, place"""
    ).fetchall()
    found = [(name, km, *status) for name, km, extra in rows if (status := _status(json.loads(extra)))]
    if found:
        names, lengths, headers, words = zip(*found, strict=True)
        yield notice(
            "store.out-of-service" if can_retire else "store.out-of-service.years",
            n=len(found),
            km=round(sum(lengths), 3),
            column=headers[0],
            words=listed(list(dict.fromkeys(words))),
            names=listed(list(dict.fromkeys(names))),
        )


def _status(cells: dict[str, str]) -> tuple[str, str] | None:
    """The header and the cell that say that the pipe is out of service."""
    for header, cell in cells.items():
        is_status = pattern("status").search(header) and not pattern("other_status").search(header)
        if is_status and pattern("out_of_service").match(fold(cell).replace("_", " ")):
            return header, cell
    return None
