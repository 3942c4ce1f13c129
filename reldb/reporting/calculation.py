"""The result of a calculation report."""

from typing import Any

from reldb.analyses.calc.case import Case, Reading, draws_on_database
from reldb.analyses.calc.compute import calculate, calculation_of
from reldb.errors import ReldbError
from reldb.reporting.contents import Contents
from reldb.reporting.request import Request
from reldb.reporting.verdicts import Verdict
from reldb.store.records import Store


def compute_calculation(store: Store | None, request: Request) -> Contents:
    case = request.case or {}
    if store is None and draws_on_database(case):
        raise ReldbError(
            "The case draws on stored records, and there is no database. Check --db or RELDB_DB."
        )
    found = calculate(request.calculation or calculation_of(case), case, store)
    verdicts = (Verdict("case", None, None, None, None, None, found.verdict),) if found.verdict else ()
    return Contents(request, {"calculation": found}, verdicts, _seeds(found.calculation, case))


def _seeds(calculation: str, case: dict[str, Any]) -> tuple[int, ...]:
    """Only sections are sampled, alone or as a route's parts."""
    sections = [case] if calculation == "section" else [part.get("section") for part in case.get("part", ())]
    return tuple(sorted({Case(section, Reading(None)).whole("seed") for section in sections if section}))
