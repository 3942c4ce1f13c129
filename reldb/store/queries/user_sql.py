"""A user's own SQL: it can read the database and touch nothing else."""

from pathlib import Path
from typing import Any

import duckdb

from reldb.errors import ReldbError
from reldb.store.file.opening import reading_exclusively

# The most rows that `sql` and `export` return in memory.
MOST_LISTED = 1_000_000
_JSON_TYPES = ("VARCHAR", "DOUBLE", "FLOAT", "BOOLEAN", "DATE", "TIMESTAMP", "INTEGER")


def run_query(database: Path, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and rows of one SELECT."""
    with reading_exclusively(database) as connection:
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            statements = connection.extract_statements(sql)
            if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
                raise ReldbError("store.sql.not-select")
            found = connection.sql(sql)
            names = _distinct_names(found.columns)
            values = ", ".join(
                _cast_for_json(f"#{place}", str(kind)) for place, kind in enumerate(found.types, 1)
            )
            rows = found.select(values).limit(MOST_LISTED + 1).fetchall()
        except duckdb.PermissionException:
            raise ReldbError("store.sql.other-file") from None
        except duckdb.InterruptException:
            raise
        except duckdb.Error as fault:
            raise ReldbError("store.sql.failed", reason=str(fault)) from None
    if len(rows) > MOST_LISTED:
        raise ReldbError("store.sql.too-many-rows", most=MOST_LISTED)
    return names, rows


def _cast_for_json(column: str, sql_type: str) -> str:
    """Cast a type that JSON cannot hold to a number or a text."""
    if sql_type.startswith("DECIMAL") and sql_type.endswith(")"):
        return f"{column}::DOUBLE"
    scalar = sql_type.removesuffix("[]")
    return column if scalar in _JSON_TYPES or scalar.endswith("INT") else f"{column}::VARCHAR"


def _distinct_names(names: list[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        while name in distinct:
            name += "_"
        distinct.append(name)
    return distinct
