"""Staged rows whose values are each plausible but cannot both be right, as when two columns are swapped."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from reldb.kinds import Kind
from reldb.read.staging import STAGED

# The first field of a pair should not exceed the second.
_ORDERED = {
    "certificates": ("yield_mpa", "tensile_mpa"),
    "segments": ("commissioned", "retired"),
    "thickness": ("reject_mm", "nominal_mm"),
}
_EXAMPLES = 5


@dataclass(frozen=True)
class Contradiction:
    lesser: str
    greater: str
    rows: int
    first_rows: tuple[int, ...]


def find_contradiction(connection: DuckDBPyConnection, kind: Kind) -> Contradiction | None:
    if kind.name not in _ORDERED:
        return None
    lesser, greater = _ORDERED[kind.name]
    rows, first = connection.execute(
        f"SELECT count(*), min(source_row, {_EXAMPLES}) FROM {STAGED} WHERE {lesser} > {greater}"
    ).fetchall()[0]
    return Contradiction(lesser, greater, rows, tuple(first)) if rows else None
