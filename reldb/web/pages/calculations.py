"""Engineering calculations from a case that is typed or pasted."""

from fastapi import APIRouter, Response

from reldb.errors import ReldbError
from reldb.web.answers import load_libraries
from reldb.web.calculating import parse_case, self_contained
from reldb.web.denial import Denial
from reldb.web.responses import page, redirect
from reldb.web.sections import Section, section_of
from reldb.web.visit import Reader, Visit

router = APIRouter()
_NAMES = ("section", "route", "wall", "soil", "tolerance", "weld-toe", "crack")


@router.get("/calc")
def first_calculation(visit: Reader) -> Response:
    return redirect(f"/calc/{_NAMES[0]}")


@router.get("/calc/{name}")
def calculation(visit: Reader, name: str) -> Response:
    load_libraries()
    from reldb.analyses.calc.run import example

    return _page(visit, name, example(_known(name)), None)


@router.post("/calc/{name}")
def calculate(visit: Reader, name: str) -> Response:
    name, case = _known(name), visit.typed.get("case", "")
    try:
        content = self_contained(parse_case(case))
        section = visit.service.in_turn(lambda: section_of(visit.service.db.calc(name, content), visit.say))
    except ReldbError as refusal:
        section = Section(refusal=visit.service.explain(refusal))
    return _page(visit, name, case, section)


def _known(name: str) -> str:
    if name not in _NAMES:
        raise Denial("not-found")
    return name


def _page(visit: Visit, name: str, case: str, section: Section | None) -> Response:
    tabs = [(f"/calc/{other}", other) for other in _NAMES]
    return page(visit.request, "calculation", name=name, tabs=tabs, case=case, section=section, links={})
