"""The history of imports, and undoing one."""

from functools import partial

from fastapi import APIRouter, Response

from reldb.web.denial import Denial
from reldb.web.jobs import Job
from reldb.web.pages.jobs import started
from reldb.web.questions import Number
from reldb.web.responses import page
from reldb.web.visit import Editor, Reader

router = APIRouter()


@router.get("/imports")
def imports(visit: Reader) -> Response:
    return page(
        visit.request, "imports", entries=visit.look_up("imports", visit.service.db.imports).imports[::-1]
    )


@router.get("/imports/{import_id}/undo")
def ask_to_undo(visit: Editor, import_id: Number) -> Response:
    for entry in visit.look_up("imports", visit.service.db.imports).imports:
        if entry.import_id == import_id and not entry.undone:
            return page(visit.request, "undo", entry=entry)
    raise Denial("not-found")


@router.post("/imports/{import_id}/undo")
def undo(visit: Editor, import_id: Number) -> Response:
    return started(
        visit, Job("undo", "/imports"), partial(visit.service.db.undo, import_id, user=visit.token.name)
    )
