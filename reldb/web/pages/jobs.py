"""Watching a job, and taking what it made."""

from collections.abc import Callable
from concurrent.futures import wait
from typing import Any

from fastapi import APIRouter, Response

from reldb.render.blocks import Block
from reldb.web.denial import Denial
from reldb.web.jobs import Job
from reldb.web.reporting import Made, file_name
from reldb.web.responses import download, page, redirect
from reldb.web.sections import Section, section_of
from reldb.web.visit import AnyoneWatching, Visit

router = APIRouter()
# Quick work is shown done, with no progress bar that flashes by.
_PATIENCE_S = 0.8


def started(visit: Visit, job: Job, work: Callable[[], Any]) -> Response:
    key = visit.service.jobs.put(job, visit.token)
    visit.service.workers.start(job, work)
    return redirect(f"/jobs/{key}")


def finished(job: Job) -> bool:
    return bool(wait([job.future], _PATIENCE_S).done)


@router.get("/jobs/{key}")
def watch(visit: AnyoneWatching, key: str) -> Response:
    job = visit.service.jobs.get(key, visit.token)
    section, made = None, None
    if finished(job):
        if fault := job.future.exception():
            section = Section(refusal=visit.service.explain(fault))
        elif isinstance(outcome := job.future.result(), Made):
            made, section = outcome, section_of(outcome.result, visit.say, _without_the_file)
        else:
            section = section_of(outcome, visit.say)
    return page(visit.request, "job", job=job, section=section, made=made, links={})


@router.get("/jobs/{key}/pdf")
def take_pdf(visit: AnyoneWatching, key: str) -> Response:
    job = visit.service.jobs.get(key, visit.token)
    if job.at_work or job.future.exception() or not isinstance(made := job.future.result(), Made):
        raise Denial("not-found")
    return download(made.pdf, file_name(made.entry) if made.entry else made.result.output.name)


def _without_the_file(blocks: list[Block]) -> list[Block]:
    """A report's view ends by saying where it was written."""
    return blocks[:-1]
