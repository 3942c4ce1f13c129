"""Names as SQL, for the places where DuckDB takes no parameter."""

from collections.abc import Iterable

from reldb.read.values.cells import literal


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def identifiers(names: Iterable[str]) -> str:
    return ", ".join(map(identifier, names))


def extra_cell(header: str) -> str:
    """SQL for one of a record's unmapped cells, by JSON pointer, which takes any header."""
    return f"json_extract_string(extra, {literal('/' + header.replace('~', '~0').replace('/', '~1'))})"
