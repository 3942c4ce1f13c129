"""The report of one calculation."""

from typing import Any

from reldb.analyses.calc import calc, refuse_named_files
from reldb.analyses.calc.case import Case
from reldb.analyses.calc.compute import calculation_of
from reldb.analyses.calc.route.view import is_from_elsewhere
from reldb.analyses.calc.table import CaseContext
from reldb.analyses.calc.view import inputs_table
from reldb.report_parts import Chapter, Contribution, OpenDatabase, Part, Request, Verdict
from reldb.wording import Language


def calculation_report(db: OpenDatabase, request: Request, say: Language) -> Contribution:
    case = request.case or {}
    refuse_named_files(db, {"case": case})  # `verify` takes the case from a PDF, which must not open files
    found = calc(db, request.calculation or calculation_of(case), case)
    stored = sum(bool(item.source) for item in found.inputs)
    defaults = sum(item.default for item in found.inputs)
    inputs = say(
        "report.inputs", given=len(found.inputs) - stored - defaults, stored=stored, defaults=defaults
    )
    # A route's view leaves out the inputs written in its case file, which a report's reader does not have.
    unlisted = [item for item in found.inputs if found.calculation == "route" and not is_from_elsewhere(item)]
    part = Part("calculation", found, rank=10, findings=10)
    return Contribution(
        place=10,
        chapters=[Chapter(say("report.chapter.calculation"), [part], closing=[inputs_table(unlisted, say)])],
        seeds=_seeds(found.calculation, case),
        title=say(f"{found.calculation}.title"),
        subject=found.title or say("report.title.calculation"),
        facts=[(say("report.fact.inputs"), inputs)],
        verdicts=[Verdict("case", None, None, outcome=found.verdict)] if found.verdict else (),
        caveats=[say("report.calculation.assumed")],
    )


def _seeds(calculation: str, case: dict[str, Any]) -> list[int]:
    """Only sections are sampled, alone or as a route's parts."""
    sections = [case] if calculation == "section" else [part.get("section") for part in case.get("part", ())]
    return [Case(section, CaseContext(None)).whole("seed") for section in sections if section]
