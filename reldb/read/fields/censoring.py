"""Lifetimes marked Left, Right, Interval or Exact. The word settles whether the unit failed, and when."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reldb.read.fields.readers import Reader
from reldb.read.layout.first_rows import FirstRows
from reldb.read.values.cells import CellError, literal
from reldb.read.values.vocabulary import censoring_of
from reldb.wording import text

Row = Sequence[str]


def with_censoring(
    record: dict[str, Reader], first_rows: FirstRows, columns: Sequence[int]
) -> dict[str, Reader]:
    """`columns` may hold the words. A unit that is censored on the left failed between its entry and its time."""
    column = next((n for n in columns if _has_words(first_rows, n)), None)
    if column is None or not record["time"].columns:
        return record
    time, failed = record["time"], record["failed"]
    end, entry = (record.get(name, Reader((column,), lambda _: None)) for name in ("time_to", "entry"))

    def read_failed(row: Row) -> Any:
        word = censoring_of(row[column])
        return word != "right" if word else failed.read(row)

    def read_time(row: Row) -> Any:
        return (entry.read(row) or 0.0) if censoring_of(row[column]) == "left" else time.read(row)

    def read_end(row: Row) -> Any:
        word = censoring_of(row[column])
        if word == "right" and end.columns and re.fullmatch(r"(?i)\+?(inf(inity)?|∞)", row[end.columns[0]]):
            return None
        last = end.read(row)
        if word == "interval" and last is None:
            raise CellError(text("read-cells.no-interval-end"))
        if word != "left":
            return last
        first = time.read(row)
        if not (last or first) or (last and first and first not in (last, entry.read(row))):
            raise CellError(text("read-cells.left-censored"))
        return last or first

    # The scan leaves a row to Python unless its cell here is known not to be one of the words.
    cell = first_rows.grid.text(column)
    plain = [literal(c) for c in first_rows.spellings(column)[:40] if not censoring_of(first_rows.text(c))]
    is_plain = f"({cell} IS NULL OR {cell} IN ({', '.join(plain) or 'NULL'}))"
    return record | {
        "failed": replace(failed, read=read_failed, columns=tuple(dict.fromkeys((*failed.columns, column)))),
        "time": replace(time, read=read_time, fast_sql=f"CASE WHEN {is_plain} THEN {time.fast_sql} END"),
        "time_to": replace(end, read=read_end, empty_sql=end.empty_sql if "time_to" in record else "true"),
    }


def _has_words(first_rows: FirstRows, column: int) -> bool:
    if any(map(censoring_of, set(first_rows.column(column)))):
        return True
    return any(
        map(censoring_of, first_rows.search(column, "(?i)left|right|interval|exact|лев|лів|прав|нтервал"))
    )
