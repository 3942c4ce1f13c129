"""Reports: making one from a page, issuing it, and the archive of those issued."""

import hashlib
from functools import partial
from typing import Any

from fastapi import APIRouter, Response

from reldb.store.service.issued_reports import IssuedReport, issued_pdf, issued_reports
from reldb.web.forms.limits import parse_case
from reldb.web.forms.parameters import Number, arguments
from reldb.web.output.responses import download, page, query_of
from reldb.web.pages.jobs import started
from reldb.web.security.context import Anyone, AnyoneUploading, Editor, Reader, RequestContext
from reldb.web.work.jobs import Job
from reldb.web.work.reporting import file_name, make_report, verify_issued
from reldb.web.work.uploads import files_in

router = APIRouter()


@router.get("/reports")
def reports(context: Anyone) -> Response:
    return page(context.request, "reports", entries=_entries(context), copy=None)


@router.post("/reports/draft")
def draft(context: Reader) -> Response:
    drafting = partial(make_report, context.service, _asked(context))
    return started(context, Job("report", _back(context)), drafting)


@router.post("/reports/issue")
def issue(context: Editor) -> Response:
    given = _asked(context) | {"number": context.typed.get("number", "").strip() or None}
    issuing = partial(make_report, context.service, given, issued_by=context.token.name)
    return started(context, Job("issue", "/reports"), issuing)


@router.post("/reports/match")
def match(context: AnyoneUploading) -> Response:
    """Whether a copy is one of the issued files. It is hashed, and never opened as a PDF."""
    file = files_in(context.form)[0]
    digest = hashlib.file_digest(file.file, "sha256").hexdigest()  # type: ignore[call-overload]
    entries = _entries(context)
    same = next((entry for entry in entries if entry.sha256 == digest), None)
    return page(context.request, "reports", entries=entries, copy={"name": file.filename, "same": same})


@router.get("/reports/{report_id}.pdf")
def issued(context: Anyone, report_id: Number) -> Response:
    entry, pdf = issued_pdf(context.service.db.path, report_id)
    return download(pdf, file_name(entry))


@router.post("/reports/{report_id}/verify")
def verify(context: Anyone, report_id: Number) -> Response:
    checking = partial(verify_issued, context.service, report_id, sees_records=context.may_read)
    return started(context, Job("verify", "/reports"), checking)


def _entries(context: RequestContext) -> tuple[IssuedReport, ...]:
    return context.look_up("archive", partial(issued_reports, context.service.db.path))[::-1]


def _asked(context: RequestContext) -> dict[str, Any]:
    given = arguments("report", query_of(context.request)) | {"lang": context.say.code}
    if "case" in context.typed:
        given |= {"case": parse_case(context.typed["case"]), "calculation": context.typed.get("name")}
    return given


def _back(context: RequestContext) -> str:
    """Always a page of this service, whatever the form says."""
    return "/" + "".join(filter(str.isprintable, context.typed.get("back", ""))).lstrip("/\\ ")
