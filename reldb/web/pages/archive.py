"""Reports: making one from a page, issuing it, and the archive of those issued."""

import hashlib
from functools import partial
from typing import Any

from fastapi import APIRouter, Response

from reldb.store.archive import IssuedReport, issued_pdf, issued_reports
from reldb.web.calculating import parse_case, self_contained
from reldb.web.jobs import Job
from reldb.web.pages.jobs import started
from reldb.web.questions import Number, arguments
from reldb.web.reporting import file_name, make_report, verify_issued
from reldb.web.responses import download, page, query_of
from reldb.web.uploads import files_in
from reldb.web.visit import Anyone, AnyoneUploading, Editor, Reader, Visit

router = APIRouter()


@router.get("/reports")
def reports(visit: Anyone) -> Response:
    return page(visit.request, "reports", entries=_entries(visit), copy=None)


@router.post("/reports/draft")
def draft(visit: Reader) -> Response:
    return started(visit, Job("report", _back(visit)), partial(make_report, visit.service, _asked(visit)))


@router.post("/reports/issue")
def issue(visit: Editor) -> Response:
    given = _asked(visit) | {"number": visit.typed.get("number", "").strip() or None}
    issuing = partial(make_report, visit.service, given, issued_by=visit.token.name)
    return started(visit, Job("issue", "/reports"), issuing)


@router.post("/reports/match")
def match(visit: AnyoneUploading) -> Response:
    """Whether a copy is one of the issued files. It is hashed, and never opened as a PDF."""
    file = files_in(visit.form)[0]
    digest = hashlib.file_digest(file.file, "sha256").hexdigest()  # type: ignore[call-overload]
    entries = _entries(visit)
    same = next((entry for entry in entries if entry.sha256 == digest), None)
    return page(visit.request, "reports", entries=entries, copy={"name": file.filename, "same": same})


@router.get("/reports/{report_id}.pdf")
def issued(visit: Anyone, report_id: Number) -> Response:
    entry, pdf = issued_pdf(visit.service.db.path, report_id)
    return download(pdf, file_name(entry))


@router.post("/reports/{report_id}/verify")
def verify(visit: Anyone, report_id: Number) -> Response:
    checking = partial(verify_issued, visit.service, report_id, sees_records=visit.may_read)
    return started(visit, Job("verify", "/reports"), checking)


def _entries(visit: Visit) -> tuple[IssuedReport, ...]:
    return visit.look_up("archive", partial(issued_reports, visit.service.db.path))[::-1]


def _asked(visit: Visit) -> dict[str, Any]:
    given = arguments("report", query_of(visit.request)) | {"lang": visit.say.code}
    if "case" in visit.typed:
        given |= {
            "case": self_contained(parse_case(visit.typed["case"])),
            "calculation": visit.typed.get("name"),
        }
    return given


def _back(visit: Visit) -> str:
    """Always a page of this service, whatever the form says."""
    return "/" + "".join(filter(str.isprintable, visit.typed.get("back", ""))).lstrip("/\\ ")
