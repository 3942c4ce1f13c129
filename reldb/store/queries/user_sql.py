"""A user's own SQL: it can read the database and touch nothing else."""

from pathlib import Path
from typing import Any

import duckdb

from reldb.errors import ReldbError
from reldb.store.file.opening import reading_alone

MOST_ROWS = 1_000_000


def run_query(database: Path, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and rows of one SELECT."""
    with reading_alone(database) as connection:
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            statements = connection.extract_statements(sql)
            if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
                raise ReldbError(
                    "`sql` runs one SELECT and changes nothing. To change data, use ingest or undo."
                )
            found = connection.sql(sql)
            names = _distinct_names(found.columns)
            values = ", ".join(_as_plain(f"#{place}", str(kind)) for place, kind in enumerate(found.types, 1))
            rows = found.select(values).limit(MOST_ROWS + 1).fetchall()
        except duckdb.PermissionException:
            raise ReldbError(
                "`sql` reads this database only, never other files. Load them with ingest."
            ) from None
        except duckdb.InterruptException:
            raise
        except duckdb.Error as fault:
            raise ReldbError(f'{fault}\nEach kind is a table: try `reldb sql "DESCRIBE failures"`.') from None
    if len(rows) > MOST_ROWS:
        raise ReldbError(f"The query gives over {MOST_ROWS:,} rows. Add a LIMIT, or use `reldb export`.")
    return names, rows


def _as_plain(column: str, sql_type: str) -> str:
    """What JSON has no form for becomes a number or a text."""
    if sql_type.startswith("DECIMAL") and sql_type.endswith(")"):
        return f"{column}::DOUBLE"
    scalar = sql_type.removesuffix("[]")
    plain = scalar in (
        "VARCHAR",
        "DOUBLE",
        "FLOAT",
        "BOOLEAN",
        "DATE",
        "TIMESTAMP",
        "INTEGER",
    ) or scalar.endswith("INT")
    return column if plain else f"{column}::VARCHAR"


def _distinct_names(names: list[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        while name in distinct:
            name += "_"
        distinct.append(name)
    return distinct
