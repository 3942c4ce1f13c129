"""The result of a calculation report."""

from typing import Any

from reldb.analyses.calc import calc, refuse_named_files
from reldb.analyses.calc.case import Case, Reading
from reldb.analyses.calc.compute import calculation_of
from reldb.reporting.contents import Contents, OpenDatabase
from reldb.reporting.request import Request
from reldb.reporting.verdicts import Verdict


def compute_calculation(db: OpenDatabase, request: Request) -> Contents:
    case = request.case or {}
    refuse_named_files(db, {"case": case})  # a case read from a PDF must not open files
    found = calc(db, request.calculation or calculation_of(case), case)
    verdicts = (Verdict("case", None, None, None, None, None, found.verdict),) if found.verdict else ()
    return Contents(request, {"calculation": found}, verdicts, _seeds(found.calculation, case))


def _seeds(calculation: str, case: dict[str, Any]) -> tuple[int, ...]:
    """Only sections are sampled, alone or as a route's parts."""
    sections = [case] if calculation == "section" else [part.get("section") for part in case.get("part", ())]
    return tuple(sorted({Case(section, Reading(None)).whole("seed") for section in sections if section}))
