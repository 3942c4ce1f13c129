"""Records as flat rows: to Python, or straight from DuckDB to CSV and Parquet."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from reldb.kinds import kind_named
from reldb.selection import Selection
from reldb.store.quoting import identifier, literal
from reldb.store.records import Store, extra_cell, source_order

Which = Literal["current", "history", "rejected"]
_BATCH = 10_000


@dataclass(frozen=True)
class Listing:
    """A query in parts. `columns` maps each header to its SQL, and `texts` names those that hold text."""

    columns: dict[str, str]
    texts: frozenset[str]
    source: str
    parameters: list[Any]
    order: str
    page: str = ""

    def query(self, columns: dict[str, str] | None = None) -> str:
        selected = ", ".join(
            f"{sql} AS {identifier(name)}" for name, sql in (columns or self.columns).items()
        )
        return f"SELECT {selected} FROM {self.source} ORDER BY {self.order} {self.page}"

    def paged(self, limit: int | None, offset: int) -> "Listing":
        return replace(self, page=f"{'' if limit is None else f'LIMIT {limit:d}'} OFFSET {offset:d}")


def listing(store: Store, kind: str, selection: Selection, which: Which, *, flat: bool) -> Listing:
    """A `flat` listing is for a file: unmapped cells get columns of their own, and a log keeps its gap marks."""
    if which == "rejected":
        return _rejected(store, kind, flat=flat)
    described = kind_named(kind)
    where, parameters = store.condition(kind, selection)
    table, order = f"{kind}_log" if described.is_log and flat else kind, source_order(kind)
    if which == "history" and described.is_log:
        table = f"(FROM {kind}_log UNION ALL FROM {kind}_history)"
    elif which == "history":
        table, order = f"{kind}_history", "import_id, place"
    # Qualified, since ORDER BY would otherwise prefer an output column of the same name.
    source = f"(FROM {table} WHERE {where}) record"
    order = ", ".join(f"record.{part}" for part in order.split(", "))
    columns = {name: identifier(name) for name in described.fields}
    texts = {name for name, field in described.fields.items() if field.type == "text"}
    origin = {"import_id": "import_id", "source_row": "source_row"}
    extras = _spread(store, source, parameters, [*columns, *origin]) if flat else {"extra": "extra"}
    return Listing(columns | extras | origin, frozenset(texts | extras.keys()), source, parameters, order)


def _rejected(store: Store, kind: str, *, flat: bool) -> Listing:
    """One row for each rejected row, in the file's own columns, so that it can be corrected and loaded."""
    source = """(SELECT import_id, source_row, any_value(cells) AS extra,
            string_agg(concat_ws(': ', source_column, message), ' ' ORDER BY source_column, message) AS problem
        FROM rejected_rows SEMI JOIN (FROM imports WHERE kind = ?) USING (import_id)
        GROUP BY import_id, source_row) record"""
    origin = {name: name for name in ("import_id", "source_row", "problem")}
    cells = _spread(store, source, [kind], list(origin)) if flat else {"cells": "extra"}
    order = "record.import_id, record.source_row"
    return Listing(cells | origin, frozenset([*cells, "problem"]), source, [kind], order)


def _spread(store: Store, source: str, parameters: list[Any], taken: list[str]) -> dict[str, str]:
    """A column for each unmapped header, renamed where the name is taken in any case of letters."""
    used = {name.casefold() for name in taken}
    columns = {}
    for header in store.extra_headers(source, parameters):
        name = header or "_"
        while name.casefold() in used:
            name += "_"
        used.add(name.casefold())
        columns[name] = extra_cell(header)
    return columns


def count_rows(store: Store, rows: Listing) -> int:
    return int(
        store.connection.execute(f"SELECT count(*) FROM {rows.source}", rows.parameters).fetchall()[0][0]
    )


def each_row(store: Store, rows: Listing) -> Iterator[tuple[Any, ...]]:
    cursor = store.connection.execute(rows.query(), rows.parameters)
    while batch := cursor.fetchmany(_BATCH):
        yield from batch


def as_records(store: Store, rows: Listing) -> tuple[dict[str, Any], ...]:
    nested = [name for name, sql in rows.columns.items() if sql == "extra"]
    records = (dict(zip(rows.columns, row, strict=True)) for row in each_row(store, rows))
    return tuple(record | {name: json.loads(record[name] or "{}") for name in nested} for record in records)


def copy_to_parquet(store: Store, rows: Listing, path: Path) -> None:
    store.connection.execute(
        f"COPY ({rows.query()}) TO {literal(path.resolve())} (FORMAT parquet)", rows.parameters
    )


def copy_to_csv(store: Store, rows: Listing, path: Path) -> None:
    """UTF-8 with the mark that Excel needs. An apostrophe goes before any text that it would run."""
    headers = [f"'{name}" if name[0] in "=+-@\t\r'" else name for name in rows.columns]
    header_line = (
        "\ufeff" + ",".join(name if name.isidentifier() else identifier(name) for name in headers) + "\n"
    )
    guarded = {name: _guarded(sql) if name in rows.texts else sql for name, sql in rows.columns.items()}
    # Quoted, or a spreadsheet that splits on semicolons would find a formula in the middle of a text.
    quoted = ", ".join(identifier(name) for name in rows.columns if name in rows.texts)
    store.connection.execute(
        f"""COPY ({rows.query(guarded)}) TO {literal(path.resolve())}
        (FORMAT csv, HEADER false, PREFIX {literal(header_line)}, SUFFIX {literal(chr(10))}, FORCE_QUOTE ({quoted}))""",
        rows.parameters,
    )


def _guarded(text: str) -> str:
    runnable = literal(r"^[=+\-@\t\r']")
    number = literal(r"[+-]\d+([.,]\d+)?")
    return f"if(regexp_matches({text}, {runnable}) AND NOT regexp_full_match({text}, {number}), '''' || {text}, {text})"
