"""The results of a report on one segment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from reldb.analyses.compare import compare
from reldb.analyses.cycles import cycles
from reldb.analyses.life import life
from reldb.analyses.life.result import LifeResult
from reldb.analyses.pof import pof
from reldb.analyses.pof.result import PofResult
from reldb.analyses.rates import rates
from reldb.analyses.rates.result import RatesResult
from reldb.constants import DAYS_A_YEAR
from reldb.errors import NoDataError
from reldb.kinds import kind_named
from reldb.reporting.contents import Contents, Missing, OpenDatabase, attempt
from reldb.reporting.failures import rate_verdicts
from reldb.reporting.loads import loads
from reldb.reporting.mills import probability_verdicts
from reldb.reporting.register import register_of
from reldb.reporting.request import Request
from reldb.reporting.verdicts import Verdict
from reldb.results import Result


@dataclass(frozen=True, kw_only=True)
class SegmentRecord(Result):
    """The segment's stored fields, without the empty ones."""

    values: Mapping[str, Any]


def compute_segment(db: OpenDatabase, request: Request) -> Contents:
    store = db.store
    record = store.segment(request.segment or "")
    name, dates = record["segment"], request.selection
    here = dates.plus(segment=name)
    stored = {field: record[field] for field in kind_named("segments").fields if record[field] is not None}
    parts: dict[str, Result | Missing] = {
        "segment": SegmentRecord(values=stored),
        "yield_mpa": attempt(partial(_material, db, record, "yield_mpa")),
        "tensile_mpa": attempt(partial(_material, db, record, "tensile_mpa")),
        # Welds are inspected when they are made, which is before any period of service.
        "welds": attempt(partial(compare, db, "welds", by="defect_type", where=here.where)),
        "loads": attempt(partial(loads, store, here)),
        "pof": attempt(partial(pof, db, name, **vars(dates), target=request.target_q, seed=request.seed)),
        "life": attempt(partial(life, db, name, end=request.end)),
        "rates": attempt(partial(rates, db, **vars(here), by=("cause",))),
        "register": register_of(store.select("failures", here)),
    }
    if isinstance(
        counted := attempt(partial(cycles, db, name, start=request.start, end=request.end)), Result
    ):
        parts["cycles"] = counted
    found = Contents(request, parts)
    probability = found.part("pof", PofResult)
    verdicts = (
        *probability_verdicts([probability] if probability else [], request.target_q, named=False),
        *_life_verdicts(found.part("life", LifeResult), request),
        *rate_verdicts(found.part("rates", RatesResult), request),
    )
    return Contents(request, parts, verdicts, (request.seed,) if probability else ())


def _material(db: OpenDatabase, record: Mapping[str, Any], strength: str) -> Result:
    own = {field: (record[field],) for field in ("manufacturer", "grade") if record[field]}
    if not own:
        raise NoDataError(
            "The segment names no manufacturer or grade, so no certificate is known to be its own."
        )
    return compare(db, by=next(iter(own)), property=strength, where=own)


def _life_verdicts(found: LifeResult | None, request: Request) -> tuple[Verdict, ...]:
    """The assigned life runs from the survey, so the years since then no longer count towards a target."""
    if (target := request.target_years) is None:
        return ()
    if not found:
        return (Verdict("years", None, target, None, None, None, "undecided"),)
    spent = max((request.date - found.survey_date).days / DAYS_A_YEAR, 0)
    left = max(math.floor(10 * (found.assigned_years - spent)) / 10, 0.0)
    return (Verdict("years", None, target, left, None, None, "met" if left >= target else "not-met"),)
