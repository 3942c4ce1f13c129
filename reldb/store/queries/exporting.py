"""Records as flat rows: to Python, or straight from DuckDB to CSV and Parquet."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from reldb.kinds import kind_named
from reldb.read.values.cells import literal
from reldb.selection import Selection
from reldb.store.quoting import extra_cell, identifier
from reldb.store.records import Store, source_order

RowSet = Literal["current", "history", "rejected"]
_BATCH = 10_000


@dataclass(frozen=True)
class ExportQuery:
    """A query in parts. `columns` maps each header to its SQL, and `texts` names those that hold text."""

    columns: dict[str, str]
    texts: frozenset[str]
    source: str
    parameters: list[Any]
    order: str
    page: str = ""

    def sql(self, columns: dict[str, str] | None = None) -> str:
        selected = ", ".join(
            f"{sql} AS {identifier(name)}" for name, sql in (columns or self.columns).items()
        )
        return f"SELECT {selected} FROM {self.source} ORDER BY {self.order} {self.page}"

    def paged(self, limit: int | None, offset: int) -> "ExportQuery":
        return replace(self, page=f"{'' if limit is None else f'LIMIT {limit:d}'} OFFSET {offset:d}")


def export_query(
    store: Store, kind: str, selection: Selection, row_set: RowSet, *, flat: bool
) -> ExportQuery:
    """A `flat` query is for a file: unmapped cells get columns of their own, and a log keeps its gap marks."""
    if row_set == "rejected":
        return _rejected(store, kind, flat=flat)
    described = kind_named(kind)
    where, parameters = store.condition(kind, selection)
    table, order = f"{kind}_log" if described.is_log and flat else kind, source_order(kind)
    if row_set == "history" and described.is_log:
        table = f"{kind}_as_given"
    elif row_set == "history":
        table, order = f"{kind}_history", "import_id, place"
    # Qualified, since ORDER BY would otherwise prefer an output column of the same name.
    source = f"(FROM {table} WHERE {where}) record"
    order = ", ".join(f"record.{part}" for part in order.split(", "))
    columns = {name: identifier(name) for name in described.fields}
    texts = {name for name, field in described.fields.items() if field.type == "text"}
    origin = {"import_id": "import_id", "source_row": "source_row"}
    extras = _extra_columns(store, source, parameters, [*columns, *origin]) if flat else {"extra": "extra"}
    return ExportQuery(columns | extras | origin, frozenset(texts | extras.keys()), source, parameters, order)


def _rejected(store: Store, kind: str, *, flat: bool) -> ExportQuery:
    """One row for each rejected row, in the file's own columns, so that it can be corrected and loaded."""
    source = """(SELECT import_id, source_row, any_value(cells) AS extra,
            string_agg(concat_ws(': ', source_column, message), ' ' ORDER BY source_column, message) AS problem
        FROM rejected_rows SEMI JOIN (FROM imports WHERE kind = ?) USING (import_id)
        GROUP BY import_id, source_row) record"""
    origin = {name: name for name in ("import_id", "source_row", "problem")}
    cells = _extra_columns(store, source, [kind], list(origin)) if flat else {"cells": "extra"}
    order = "record.import_id, record.source_row"
    return ExportQuery(cells | origin, frozenset([*cells, "problem"]), source, [kind], order)


def _extra_columns(store: Store, source: str, parameters: list[Any], taken: list[str]) -> dict[str, str]:
    """A column for each unmapped header. A name that is taken, ignoring case, gets a trailing `_`."""
    used = {name.casefold() for name in taken}
    columns = {}
    for header in store.extra_headers(source, parameters):
        name = header or "_"
        while name.casefold() in used:
            name += "_"
        used.add(name.casefold())
        columns[name] = extra_cell(header)
    return columns


def count_rows(store: Store, query: ExportQuery) -> int:
    return int(
        store.connection.execute(f"SELECT count(*) FROM {query.source}", query.parameters).fetchall()[0][0]
    )


def each_row(store: Store, query: ExportQuery) -> Iterator[tuple[Any, ...]]:
    cursor = store.connection.execute(query.sql(), query.parameters)
    while batch := cursor.fetchmany(_BATCH):
        yield from batch


def as_records(store: Store, query: ExportQuery) -> tuple[dict[str, Any], ...]:
    nested = [name for name, sql in query.columns.items() if sql == "extra"]
    records = (dict(zip(query.columns, row, strict=True)) for row in each_row(store, query))
    return tuple(record | {name: json.loads(record[name] or "{}") for name in nested} for record in records)


def copy_to_parquet(store: Store, query: ExportQuery, path: Path) -> None:
    store.connection.execute(
        f"COPY ({query.sql()}) TO {literal(path.resolve())} (FORMAT parquet)", query.parameters
    )


def copy_to_csv(store: Store, query: ExportQuery, path: Path) -> None:
    """UTF-8 with a byte-order mark, for Excel. A text that it would run as a formula gets a leading apostrophe."""
    headers = [f"'{name}" if name[0] in "=+-@\t\r'" else name for name in query.columns]
    header_line = (
        "\ufeff" + ",".join(name if name.isidentifier() else identifier(name) for name in headers) + "\n"
    )
    escaped = {
        name: _escape_formula(sql) if name in query.texts else sql for name, sql in query.columns.items()
    }
    # Quoted, or a spreadsheet that splits on semicolons would find a formula in the middle of a text.
    quoted = ", ".join(identifier(name) for name in query.columns if name in query.texts)
    store.connection.execute(
        f"""COPY ({query.sql(escaped)}) TO {literal(path.resolve())}
        (FORMAT csv, HEADER false, PREFIX {literal(header_line)}, SUFFIX {literal(chr(10))}, FORCE_QUOTE ({quoted}))""",
        query.parameters,
    )


def _escape_formula(text: str) -> str:
    formula_start = literal(r"^[=+\-@\t\r']")
    number = literal(r"[+-]\d+([.,]\d+)?")
    is_formula = f"regexp_matches({text}, {formula_start}) AND NOT regexp_full_match({text}, {number})"
    return f"if({is_formula}, '''' || {text}, {text})"
