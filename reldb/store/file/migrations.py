"""The schema's version, and the steps that bring an older file up to it."""

from functools import cache
from importlib.resources import files

from duckdb import DuckDBPyConnection


@cache
def migrations() -> tuple[str, ...]:
    """The SQL of each step. Step n turns format n - 1 into format n."""
    steps = files("reldb.schemas").joinpath("migrations").iterdir()
    return tuple(step.read_text(encoding="utf-8") for step in sorted(steps, key=lambda step: step.name))


def current_format() -> int:
    return len(migrations())


def stored_format(connection: DuckDBPyConnection) -> int:
    """Raises DuckDB's CatalogException for a file that is not reldb's."""
    return int(connection.execute("SELECT format FROM reldb_format").fetchall()[0][0])


def migrate(connection: DuckDBPyConnection) -> None:
    """Apply the missing steps. The caller's transaction makes them all or nothing."""
    for step in migrations()[stored_format(connection) :]:
        connection.execute(step)
        connection.execute("UPDATE reldb_format SET format = format + 1")


def create_schema(connection: DuckDBPyConnection) -> None:
    connection.execute("CREATE TABLE reldb_format AS SELECT 0 AS format")
    migrate(connection)
