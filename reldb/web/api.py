"""The JSON API. Each answer is the document that the command of the same name prints with --json."""

import inspect
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query
from fastapi.responses import JSONResponse, Response
from pydantic import create_model

from reldb.database import Database
from reldb.manage.tokens.compute import ArchiveResult
from reldb.render.blocks import Formula, blocks_of
from reldb.results import Result, to_json_value
from reldb.store.service.issued_reports import issued_pdf, issued_reports
from reldb.web.forms.cases import self_contained
from reldb.web.forms.parameters import ANALYSES, Number, ask, given_in, parameters
from reldb.web.output.responses import download
from reldb.web.security.context import Anyone, AnyoneWatching, Editor, EditorUploading, Reader
from reldb.web.work.cache import load_libraries
from reldb.web.work.reporting import file_name, make_report, verify_issued
from reldb.web.work.uploads import files_in, save_files
from reldb.wording import Language

_MOST_LISTED = 10_000
_FILES = {
    "type": "object",
    "required": ["file"],
    "properties": {"file": {"type": "array", "items": {"type": "string", "format": "binary"}}},
}
_PDF: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {"application/pdf": {}}}}}


@dataclass
class Reason:
    code: str
    message: str


@dataclass
class Refusal:
    error: Reason


router = APIRouter(
    prefix="/api/v1",
    responses={"4XX": {"model": Refusal, "description": "Refused, with the cause and the cure."}},
    generate_unique_id_function=lambda route: route.name,
)

# The parameter models are made at run time, which a type checker cannot follow.
ExportQuery: Any = Annotated[parameters("export"), Query()]
IngestQuery: Any = Annotated[parameters("ingest"), Query()]
ReportQuery: Any = Annotated[parameters("report"), Query()]


def _document(result: Result, *, explain: bool = False, lang: str = "en") -> JSONResponse:
    document = result.to_dict()
    if explain:
        working = [block for block in blocks_of(result, Language(lang)) if isinstance(block, Formula)]
        document["working"] = to_json_value(working)
    return JSONResponse(document)


@router.get("/openapi.json", include_in_schema=False)
def openapi(context: AnyoneWatching) -> JSONResponse:
    return JSONResponse(context.request.app.openapi())


@router.get("/status")
def status(context: Reader) -> JSONResponse:
    """How many records of each kind are stored, and for which dates."""
    return _document(context.look_up("status", context.service.db.status))


@router.get("/imports")
def imports(context: Reader) -> JSONResponse:
    """Every loaded file, the undone ones included."""
    return _document(context.look_up("imports", context.service.db.imports))


@router.get("/alias")
def alias(context: Reader) -> JSONResponse:
    """The names that count as other names."""
    return _document(context.service.db.alias())


@router.get("/grades")
def grades(context: Reader) -> JSONResponse:
    """The specified minimum strengths of pipe grades."""
    load_libraries()
    return _document(context.service.db.grades())


@router.get("/export/{kind}")
def export(context: Reader, kind: str, query: ExportQuery) -> JSONResponse:
    """Stored records, at most 10,000 at a time. `matched` counts them all; go on with `offset`."""
    given = given_in(query)
    given["limit"] = min(given.get("limit", _MOST_LISTED), _MOST_LISTED)
    return context.service.in_turn(lambda: _document(context.service.db.export(kind, **given)))


@router.post(
    "/ingest/{kind}", openapi_extra={"requestBody": {"content": {"multipart/form-data": {"schema": _FILES}}}}
)
def ingest(context: EditorUploading, kind: str, query: IngestQuery) -> JSONResponse:
    """Load the uploaded files, each in one transaction. It answers once they are stored. Editors only."""
    load_libraries()
    with context.service.folder.scratch() as folder:
        paths = save_files(files_in(context.form), folder)
        return _document(context.service.db.ingest(kind, *paths, user=context.token.name, **given_in(query)))


@router.post("/undo/{import_id}")
def undo(context: Editor, import_id: Number) -> JSONResponse:
    """Leave the records as if this import had never been made. Editors only."""
    return _document(context.service.db.undo(import_id, user=context.token.name))


def _add_analysis(name: str) -> None:
    model = create_model(name, __base__=parameters(name), explain=(bool, False), lang=(str, "en"))
    query_type: Any = Annotated[model, Query()]

    def analyse(context: Reader, query: query_type) -> JSONResponse:
        given = given_in(query)
        shown = {key: given.pop(key) for key in ("explain", "lang") if key in given}
        return _document(ask(context.service, name, given).result(), **shown)

    summary = (inspect.getdoc(getattr(Database, name)) or "").partition("\n")[0]
    router.get(f"/{name.replace('_', '/')}", name=name, description=summary)(analyse)


for _name in ANALYSES:
    _add_analysis(_name)


@router.post("/calc/{name}")
def calc(
    context: Reader,
    name: str,
    case: Annotated[dict[str, Any], Body()],
    explain: bool = False,
    lang: str = "en",
) -> JSONResponse:
    """Run section, route, wall, soil, tolerance, weld-toe or crack on a case file's content, sent as JSON."""
    result = context.service.in_turn(partial(context.service.db.calc, name, self_contained(case)))
    return _document(result, explain=explain, lang=lang)


@router.get("/report", **_PDF)
def report(context: Reader, query: ReportQuery) -> Response:
    """A report as a PDF, without issuing it."""
    made = context.service.in_turn(partial(make_report, context.service, given_in(query)))
    return download(made.pdf, made.result.output.name)


@router.get("/archive")
def archive(context: Anyone) -> JSONResponse:
    """The reports that were issued."""
    return _document(ArchiveResult(reports=issued_reports(context.service.db.path)))


@router.post("/archive")
def issue(context: Editor, query: ReportQuery) -> JSONResponse:
    """Make a report and keep it in the archive, under the `report_id` in the answer. Editors only."""
    issuing = partial(make_report, context.service, given_in(query), issued_by=context.token.name)
    made = context.service.in_turn(issuing)
    return JSONResponse({"report_id": made.entry and made.entry.report_id, **made.result.to_dict()})


@router.get("/archive/{report_id}/pdf", **_PDF)
def issued_report(context: Anyone, report_id: Number) -> Response:
    """An issued report, byte for byte."""
    entry, pdf = issued_pdf(context.service.db.path, report_id)
    return download(pdf, file_name(entry))


@router.get("/archive/{report_id}/verify")
def verify(context: Anyone, report_id: Number) -> JSONResponse:
    """Make an issued report again from the database, and compare. Read `reproduced`."""
    service, sees_records = context.service, context.may_read
    checking = service.analyse(
        ("verify", report_id, sees_records),
        lambda: verify_issued(service, report_id, sees_records=sees_records),
    )
    return _document(checking.result())
