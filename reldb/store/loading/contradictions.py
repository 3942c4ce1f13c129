"""Staged rows whose values are each plausible but cannot both be right, as when two columns are swapped."""

from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from reldb.kinds import Kind
from reldb.read.staging import STAGED
from reldb.store.quoting import identifier

_EXAMPLES = 5


@dataclass(frozen=True)
class Contradiction:
    lesser: str
    greater: str
    rows: int
    first_rows: tuple[int, ...]


def find_contradictions(connection: DuckDBPyConnection, kind: Kind) -> Iterator[Contradiction]:
    for lesser, greater in kind.ordered:
        swapped = f"{identifier(lesser)} > {identifier(greater)}"
        rows, first = connection.execute(
            f"SELECT count(*), min(source_row, {_EXAMPLES}) FROM {STAGED} WHERE {swapped}"
        ).fetchall()[0]
        if rows:
            yield Contradiction(lesser, greater, rows, tuple(first))
