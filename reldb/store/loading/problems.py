"""The bad rows of a staged file."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from reldb.errors import ReldbError
from reldb.read.staging import PROBLEMS

_LISTED = 20
_LONGEST_VALUE = 80


@dataclass(frozen=True)
class Problem:
    row: int
    column: str | None
    value: str | None
    message: str

    def __str__(self) -> str:
        column = f", column {self.column!r}" if self.column else ""
        value = f", value {self.value!r}" if self.value else ""
        return f"row {self.row}{column}{value}: {self.message}"


def list_problems(connection: DuckDBPyConnection) -> tuple[int, tuple[Problem, ...]]:
    """The number of bad rows, and the first of their faults."""
    (rows,) = connection.execute(f"SELECT count(DISTINCT source_row) FROM {PROBLEMS}").fetchall()[0]
    first = connection.execute(
        f"""SELECT source_row, source_column, left(value, {_LONGEST_VALUE}), message
        FROM {PROBLEMS} ORDER BY ALL LIMIT {_LISTED}"""
    )
    return rows, tuple(Problem(*fault) for fault in first.fetchall())


def bad_rows_refusal(file: str, rows: int, problems: tuple[Problem, ...], *, any_good: bool) -> ReldbError:
    lines = [f"{file} has {rows:,} bad {'row' if rows == 1 else 'rows'}, so nothing was loaded from it."]
    lines += [f"  {problem}" for problem in problems]
    if unlisted := rows - len({problem.row for problem in problems}):
        lines.append(f"  ... and {unlisted:,} more rows.")
    lines.append("Correct the file" + (", or add --skip-bad to load the good rows." if any_good else "."))
    return ReldbError("\n".join(lines))
