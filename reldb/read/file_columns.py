"""Named columns of any file, for fitting numbers that are not in the database."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from reldb.errors import ReldbError
from reldb.kinds import Field, Kind
from reldb.read.conversion.plan import Plan
from reldb.read.conversion.scan import Conversion
from reldb.read.fields.quantities import Quantity, number_reader
from reldb.read.fields.readers import text_reader
from reldb.read.formats.detection import find_tables
from reldb.read.formats.grid import Grid
from reldb.read.layout.columns import find_columns, has_name
from reldb.read.layout.first_rows import FirstRows
from reldb.read.layout.header_row import Parts, Table
from reldb.read.staging import PROBLEMS, STAGED, ReadOptions
from reldb.read.values.cells import FlaggedCells, first_few, fold, indented, is_missing
from reldb.read.values.numbers import NumberStyle, looks_numeric
from reldb.results import Notice
from reldb.wording import Flag, shorten, text


@dataclass(frozen=True)
class FileColumns:
    """Arrays of one length, under the names asked for. An empty cell is NaN or None."""

    numbers: dict[str, NDArray[np.float64]]
    labels: dict[str, NDArray[Any]]
    warnings: tuple[Notice, ...] = ()


def read_columns(
    connection: DuckDBPyConnection,
    grids: list[Grid],
    numbers: Sequence[str],
    labels: Sequence[str],
    options: ReadOptions,
) -> FileColumns:
    def score(headers: Sequence[Parts]) -> float:
        wanted = (*numbers, *labels)
        return sum(
            any(has_name(parts, name) or _is_short_for(name, parts) for parts in headers) for name in wanted
        )

    table, *others = find_tables(grids, score)
    if tied := [other.grid.sheet for other in others if other.has_rows and other.score == table.score > 0]:
        raise ReldbError("read-columns.on-several-sheets", sheets=first_few([table.grid.sheet, *tied]))
    first_rows, flagged = FirstRows(table, connection), FlaggedCells()
    numbers = numbers or [_only_numbers(first_rows)]
    fields = [Field(f"n{place}", "number") for place in range(len(numbers))]
    readers = {
        field.name: number_reader(
            Quantity(field, None, NumberStyle(), flagged),
            first_rows,
            _column(table, name),
            options.decimal,
            strict=True,
        )
        for field, name in zip(fields, numbers, strict=True)
    }
    for place, name in enumerate(labels):
        fields.append(Field(f"t{place}"))
        readers[f"t{place}"] = text_reader(first_rows, _column(table, name))
    kind = Kind("columns", {field.name: field for field in fields}, (), None)
    conversion = Conversion(connection, Plan(kind, first_rows, [readers], {}, flagged))
    conversion.run()
    if problems := connection.execute(f"SELECT * EXCLUDE (cells) FROM {PROBLEMS} LIMIT 10").fetchall():
        lines = [
            text(
                "read-cells.problem",
                row=row,
                column=column,
                value=shorten(value),
                reason=conversion.texts[message],
            )
            for row, column, value, message in problems
        ]
        raise ReldbError("read-columns.bad-cells", lines=indented(lines))
    arrays = connection.execute(f"FROM {STAGED}").fetchnumpy()
    return FileColumns(
        {name: np.ma.filled(arrays[f"n{place}"], np.nan) for place, name in enumerate(numbers)},
        {name: np.array(arrays[f"t{place}"].tolist(), object) for place, name in enumerate(labels)},
        (*table.grid.warnings, *conversion.rows.warnings()),
    )


def _is_short_for(name: str, parts: Parts) -> bool:
    """`Yield` is short for `Yield, MPa` and for `Yield (MPa)`."""
    return any(fold(re.split(r", | ?[(\[]", part)[0]) == fold(name) for part in parts)


def _column(table: Table, name: str) -> int:
    found = [number for number, parts in enumerate(table.parts) if _is_short_for(name, parts)]
    if not found or any(has_name(parts, name) for parts in table.parts):
        found = find_columns(table, name, Flag("--column"))
    if len(found) > 1:
        raise ReldbError(
            "read-columns.short-name", name=name, headers=first_few(table.headers[n] for n in found)
        )
    return found[0]


def _only_numbers(first_rows: FirstRows) -> str:
    numeric = []
    for column, header in enumerate(first_rows.headers[: first_rows.table.named_width]):
        cells = [cell for cell in first_rows.column(column)[:200] if not is_missing(cell)]
        if 2 * sum(map(looks_numeric, cells)) > len(cells):
            numeric.append(header)
    if not numeric:
        raise ReldbError("read-columns.no-numbers")
    if len(numeric) > 1:
        raise ReldbError("read-columns.several-numeric", headers=first_few(numeric, 12))
    return numeric[0]
