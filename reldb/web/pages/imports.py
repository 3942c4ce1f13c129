"""The history of imports, and undoing one."""

from functools import partial

from fastapi import APIRouter, Response

from reldb.web.forms.parameters import Number
from reldb.web.http_errors import HttpError
from reldb.web.output.responses import page
from reldb.web.pages.jobs import started
from reldb.web.security.context import Editor, Reader
from reldb.web.work.jobs import Job

router = APIRouter()


@router.get("/imports")
def imports(context: Reader) -> Response:
    return page(context.request, "imports", entries=context.imports().imports[::-1])


@router.get("/imports/{import_id}/undo")
def ask_to_undo(context: Editor, import_id: Number) -> Response:
    for entry in context.imports().imports:
        if entry.import_id == import_id and not entry.undone:
            return page(context.request, "undo", entry=entry)
    raise HttpError("not-found")


@router.post("/imports/{import_id}/undo")
def undo(context: Editor, import_id: Number) -> Response:
    undoing = partial(context.service.db.undo, import_id, user=context.token.name)
    return started(context, Job("undo", "/imports"), undoing)
