"""A page for each case of an analysis that takes case files. The case is typed or pasted."""

from functools import partial

from fastapi import APIRouter, Response

from reldb.declaration import Cases, Declaration
from reldb.errors import ReldbError
from reldb.web.forms.limits import parse_case
from reldb.web.forms.parameters import DECLARED, call
from reldb.web.http_errors import HttpError
from reldb.web.output.responses import page, redirect
from reldb.web.output.sections import Section, section_of
from reldb.web.security.context import Reader, RequestContext

router = APIRouter()


def _add_cases(declared: Declaration, cases: Cases) -> None:
    tabs = {name: (f"/{declared.name}/{name}", f"{declared.topic}.page.{name}") for name in cases.summaries}

    def known(name: str) -> str:
        if name not in tabs:
            raise HttpError("not-found")
        return name

    def case_page(context: RequestContext, name: str, case: str, section: Section | None) -> Response:
        shown = {"name": name, "title": tabs[name][1], "tabs": tabs.values(), "report": cases.report}
        return page(context.request, "calculation", **shown, case=case, section=section)

    @router.get(f"/{declared.name}")
    def first_calculation(context: Reader) -> Response:
        return redirect(next(iter(tabs.values()))[0])

    @router.get(f"/{declared.name}/{{name}}")
    def calculation(context: Reader, name: str) -> Response:
        return case_page(context, name, declared.example_case(known(name)), None)

    @router.post(f"/{declared.name}/{{name}}")
    def calculate(context: Reader, name: str) -> Response:
        name, case = known(name), context.typed.get("case", "")
        try:
            run = partial(call, context.service, declared.name, {"name": name, "case": parse_case(case)})
            section = context.service.run_queued(lambda: section_of(run(), context.say))
        except ReldbError as refusal:
            section = Section(refusal=context.service.explain(refusal, context.say))
        return case_page(context, name, case, section)


for _declared in DECLARED.values():
    if _declared.cases:
        _add_cases(_declared, _declared.cases)
