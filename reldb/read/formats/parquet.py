"""Parquet files, which DuckDB scans with their own types."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb

from reldb.errors import ReldbError
from reldb.read.formats import limits
from reldb.read.formats.grid import HEAD_ROWS, Grid, sql_path


@dataclass(kw_only=True)
class ParquetGrid(Grid):
    connection: duckdb.DuckDBPyConnection
    scan: str
    names: list[str]

    def rows(self) -> Iterator[list[str]]:
        yield self.names
        cells = ", ".join(f"coalesce({self.text(column)}, '')" for column in range(len(self.names)))
        done, size = 0, HEAD_ROWS
        query = f"SELECT {cells} FROM {self.relation()}"
        while batch := self.connection.execute(f"{query} LIMIT {size} OFFSET {done}").fetchall():
            for row in batch:
                done += 1
                limits.check_cells(list(row), done + 1)
                yield list(row)
            size = 100_000

    def relation(self, *, thorough: bool = False) -> str:
        count = len(self.names)
        names = ", ".join(f"c{column}" for column in range(count))
        return f"(SELECT *, NULL::VARCHAR AS c{count} FROM {self.scan} AS file({names}))"

    def text(self, column: int) -> str:
        name = f"c{column}"
        if column == len(self.names) or self.types[column] == "VARCHAR":
            return name
        if self.types[column] == "TIMESTAMP WITH TIME ZONE":
            return f"(make_timestamp(epoch_us({name}))::VARCHAR || 'Z')"
        if self.types[column] in ("DOUBLE", "FLOAT"):
            return rf"regexp_replace({name}::VARCHAR, '\.0$', '')"
        return f"{name}::VARCHAR"


def parquet_grid(connection: duckdb.DuckDBPyConnection, path: Path, scratch: Path) -> Grid:
    scan = f"read_parquet({sql_path(path)}, hive_partitioning = false)"
    try:
        columns = connection.execute(f"DESCRIBE FROM {scan}").fetchall()
    except duckdb.Error:
        raise ReldbError("read-file.damaged-parquet") from None
    limits.check_width(len(columns))
    return ParquetGrid(
        format="parquet",
        scratch=scratch,
        rows_before_relation=1,
        types=[column[1] for column in columns],
        connection=connection,
        scan=scan,
        names=[column[0] for column in columns],
    )
