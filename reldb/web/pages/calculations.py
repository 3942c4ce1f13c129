"""Engineering calculations from a case that is typed or pasted."""

from fastapi import APIRouter, Response

from reldb.errors import ReldbError
from reldb.web.forms.cases import parse_case, self_contained
from reldb.web.http_errors import HttpError
from reldb.web.output.responses import page, redirect
from reldb.web.output.sections import Section, section_of
from reldb.web.security.context import Reader, RequestContext
from reldb.web.work.cache import load_libraries

router = APIRouter()
_NAMES = ("section", "route", "wall", "soil", "tolerance", "weld-toe", "crack")


@router.get("/calc")
def first_calculation(context: Reader) -> Response:
    return redirect(f"/calc/{_NAMES[0]}")


@router.get("/calc/{name}")
def calculation(context: Reader, name: str) -> Response:
    load_libraries()
    from reldb.analyses.calc.run import example

    return _page(context, name, example(_known(name)), None)


@router.post("/calc/{name}")
def calculate(context: Reader, name: str) -> Response:
    name, case = _known(name), context.typed.get("case", "")
    try:
        content = self_contained(parse_case(case))
        section = context.service.in_turn(
            lambda: section_of(context.service.db.calc(name, content), context.say)
        )
    except ReldbError as refusal:
        section = Section(refusal=context.service.explain(refusal))
    return _page(context, name, case, section)


def _known(name: str) -> str:
    if name not in _NAMES:
        raise HttpError("not-found")
    return name


def _page(context: RequestContext, name: str, case: str, section: Section | None) -> Response:
    tabs = [(f"/calc/{other}", other) for other in _NAMES]
    return page(context.request, "calculation", name=name, tabs=tabs, case=case, section=section, links={})
