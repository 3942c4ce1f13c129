"""The JSON file that each PDF carries: enough to make the same report again."""

import json
from dataclasses import dataclass
from importlib.metadata import version
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from reldb.errors import ReldbError
from reldb.reporting.contents import Contents
from reldb.reporting.request import Request
from reldb.results import to_json_value
from reldb.version import VERSION

RECORD_NAME = "reldb-report.json"
_FORMAT = 1
_LIBRARIES = ("numpy", "scipy", "statsmodels", "matplotlib", "fonttools", "reportlab", "pypdf")
_Short = Annotated[str, Field(max_length=80)]


@dataclass(frozen=True)
class Record:
    """Imports numbered above `last_import` came after the report."""

    format: int
    software: dict[_Short, _Short]
    request: Request
    last_import: int
    names_as_of: Annotated[int, Field(ge=0, lt=2**31)]
    sources: list[dict[str, Any]]
    verdicts: list[Any]
    results: dict[str, Any]


def software() -> dict[str, str]:
    return {"reldb": VERSION} | {name: version(name) for name in _LIBRARIES}


def write_record(contents: Contents, last_import: int, names_as_of: int) -> bytes:
    head = {
        "format": _FORMAT,
        "software": software(),
        "request": contents.request,
        "last_import": last_import,
        "names_as_of": names_as_of,
    }
    document = to_json_value(head) | contents.figures()
    return json.dumps(document, ensure_ascii=False, allow_nan=False, indent=1).encode(errors="replace")


def read_record(written: bytes | None, name: str) -> Record:
    """From a file that anyone may have written."""
    if written is None:
        raise ReldbError(
            f"{name} has no attachment {RECORD_NAME}, so reldb did not write it, or it was printed or "
            "converted since. Give the file exactly as `reldb report` wrote it."
        )
    try:
        document = json.loads(written, parse_constant=_no_constant)
        if document["format"] > _FORMAT:
            raise ReldbError(f"{name} was written by a newer reldb. Upgrade reldb to verify it.")
        return TypeAdapter(Record).validate_python(document)
    except (ValueError, TypeError, KeyError, RecursionError):
        raise ReldbError(
            f"The attachment {RECORD_NAME} in {name} is damaged or was edited. "
            "Give the file exactly as `reldb report` wrote it."
        ) from None


def _no_constant(name: str) -> None:
    raise ValueError(f"{name} is not JSON")
