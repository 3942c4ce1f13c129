"""A job's progress page, and the download of its report."""

from collections.abc import Callable
from concurrent.futures import wait
from typing import Any

from fastapi import APIRouter, Response

from reldb.render.blocks import Block
from reldb.web.http_errors import HttpError
from reldb.web.output.responses import download, page, redirect
from reldb.web.output.sections import Section, section_of
from reldb.web.security.context import AnyoneNoWait, RequestContext
from reldb.web.work.jobs import Job
from reldb.web.work.reporting import MadeReport, file_name

router = APIRouter()
# The page waits this long for a job, so that a quick one shows no progress bar.
_QUICK_JOB_S = 0.8


def started(context: RequestContext, job: Job, work: Callable[[], Any]) -> Response:
    key = context.service.jobs.put(job, context.token)
    context.service.workers.start(job, work)
    return redirect(f"/jobs/{key}")


def finished(job: Job) -> bool:
    return bool(wait([job.future], _QUICK_JOB_S).done)


@router.get("/jobs/{key}")
def watch(context: AnyoneNoWait, key: str) -> Response:
    job = context.service.jobs.get(key, context.token)
    section, made = None, None
    if finished(job):
        if fault := job.future.exception():
            section = Section(refusal=context.service.explain(fault, context.say))
        elif isinstance(outcome := job.future.result(), MadeReport):
            made, section = outcome, section_of(outcome.result, context.say, _without_the_file)
        else:
            section = section_of(outcome, context.say)
    return page(context.request, "job", job=job, section=section, made=made)


@router.get("/jobs/{key}/pdf")
def download_pdf(context: AnyoneNoWait, key: str) -> Response:
    job = context.service.jobs.get(key, context.token)
    if job.is_running or job.future.exception() or not isinstance(made := job.future.result(), MadeReport):
        raise HttpError("not-found")
    return download(made.pdf, file_name(made.entry) if made.entry else made.result.output.name)


def _without_the_file(blocks: list[Block]) -> list[Block]:
    """A report's view ends by saying where it was written."""
    return blocks[:-1]
