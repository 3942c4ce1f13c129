"""The JSON file that each PDF carries: enough to make the same report again."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from reldb.errors import ReldbError
from reldb.kinds import all_kinds
from reldb.names import LOOSE_FIELDS
from reldb.report_parts import Request
from reldb.reporting.contents import Contents
from reldb.reporting.request import validated
from reldb.results import to_json_value
from reldb.store.loading.import_log import Import
from reldb.version import VERSION

RECORD_NAME = "reldb-report.json"
_FORMAT = 1
_LIBRARIES = ("numpy", "scipy", "statsmodels", "matplotlib", "fonttools", "reportlab", "pypdf")
_VERSION_NUMBER = re.compile(r"[0-9]{1,4}(\.[0-9]{1,4}){2}((a|b|rc|\.post|\.dev)[0-9]{1,4})?")
_Short = Annotated[str, Field(max_length=80)]


@dataclass(frozen=True)
class Record:
    """`last_import` is the newest import that changed a kind of record in the report.

    `names_as_of` is the newest that can have changed the spelling of a manufacturer, grade, operator or product.
    """

    format: int
    software: dict[_Short, _Short]
    request: Request
    last_import: int
    names_as_of: Annotated[int, Field(ge=0, lt=2**31)]
    sources: list[dict[str, Any]]
    verdicts: list[Any]
    results: dict[str, Any]

    @property
    def reldb_version(self) -> str:
        """The version to print when the report is made again. Only a version number is taken from the file."""
        recorded = self.software.get("reldb", "")
        return recorded if _VERSION_NUMBER.fullmatch(recorded) else VERSION


def software() -> dict[str, str]:
    return {"reldb": VERSION} | {name: version(name) for name in _LIBRARIES}


def write_record(contents: Contents, imports: Sequence[Import]) -> bytes:
    named_kinds = {name for name, kind in all_kinds().items() if kind.fields.keys() & LOOSE_FIELDS}
    head = {
        "format": _FORMAT,
        "software": software(),
        "request": contents.request,
        "last_import": _last_change(imports, {source.kind for source in contents.sources}),
        "names_as_of": _last_change(imports, named_kinds),
    }
    document = to_json_value(head) | contents.figures()
    return json.dumps(document, ensure_ascii=False, allow_nan=False, indent=1).encode(errors="replace")


def _last_change(imports: Sequence[Import], kinds: set[str]) -> int:
    return max((e.import_id for e in imports if e.kind in kinds and e.added + e.revised), default=0)


def read_record(written: bytes | None, name: str) -> Record:
    """The attachment is untrusted, so its request passes the same checks as a user's."""
    if written is None:
        raise ReldbError("report.no-attachment", file=name, attachment=RECORD_NAME)
    try:
        document = json.loads(written, parse_constant=_no_constant)
        if document["format"] <= _FORMAT:
            request = validated(Request, document["request"])
            return TypeAdapter(Record).validate_python(document | {"request": request})
    except (ReldbError, ValueError, TypeError, LookupError, RecursionError):
        raise ReldbError("report.damaged-attachment", file=name, attachment=RECORD_NAME) from None
    raise ReldbError("report.newer-format", file=name)


def _no_constant(name: str) -> None:
    raise ValueError(f"{name} is not JSON")
