"""The results of a report on one segment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from reldb.analyses.compare.compute import compare
from reldb.analyses.compare.result import CompareResult
from reldb.analyses.compare.welds import compare_welds
from reldb.analyses.cycles.compute import cycles
from reldb.analyses.life.compute import life
from reldb.analyses.life.result import LifeOptions, LifeResult
from reldb.analyses.pof.compute import pof
from reldb.analyses.pof.options import PofOptions
from reldb.analyses.pof.result import PofResult
from reldb.analyses.rates.compute import rates
from reldb.analyses.rates.result import RatesResult
from reldb.constants import DAYS_A_YEAR
from reldb.errors import NoDataError
from reldb.kinds import kind_named
from reldb.reporting.contents import Contents, Missing, attempt
from reldb.reporting.failures import rate_verdicts
from reldb.reporting.loads import loads
from reldb.reporting.mills import probability_verdicts
from reldb.reporting.register import register_of
from reldb.reporting.request import Request
from reldb.reporting.verdicts import Verdict
from reldb.results import Result
from reldb.selection import Selection
from reldb.store.records import Store


@dataclass(frozen=True, kw_only=True)
class SegmentRecord(Result):
    """The segment's stored fields, without the empty ones."""

    values: Mapping[str, Any]


def compute_segment(store: Store, request: Request) -> Contents:
    record = store.segment(request.segment or "")
    name, dates = record["segment"], request.selection
    here = dates.plus(segment=name)
    stored = {field: record[field] for field in kind_named("segments").fields if record[field] is not None}
    options = PofOptions(selection=dates, target=request.target_q, seed=request.seed)
    parts: dict[str, Result | Missing] = {
        "segment": SegmentRecord(values=stored),
        "yield_mpa": attempt(partial(_material, store, record, "yield_mpa")),
        "tensile_mpa": attempt(partial(_material, store, record, "tensile_mpa")),
        # Welds are inspected when they are made, which is before any period of service.
        "welds": attempt(partial(compare_welds, store, here.undated(), "defect_type")),
        "loads": attempt(partial(loads, store, here)),
        "pof": attempt(partial(pof, store, name, options)),
        "life": attempt(partial(life, store, name, LifeOptions(end=request.end))),
        "rates": attempt(partial(rates, store, here, by=("cause",))),
        "register": register_of(store.select("failures", here)),
    }
    if isinstance(counted := attempt(partial(cycles, store, name, dates)), Result):
        parts["cycles"] = counted
    found = Contents(request, parts)
    probability = found.part("pof", PofResult)
    verdicts = (
        *probability_verdicts([probability] if probability else [], request.target_q, named=False),
        *_life_verdicts(found.part("life", LifeResult), request),
        *rate_verdicts(found.part("rates", RatesResult), request),
    )
    return Contents(request, parts, verdicts, (request.seed,) if probability else ())


def _material(store: Store, record: Mapping[str, Any], strength: str) -> CompareResult:
    own = {field: (record[field],) for field in ("manufacturer", "grade") if record[field]}
    if not own:
        raise NoDataError(
            "The segment names no manufacturer or grade, so no certificate is known to be its own."
        )
    return compare(store, Selection(own), next(iter(own)), strength)


def _life_verdicts(found: LifeResult | None, request: Request) -> tuple[Verdict, ...]:
    """The assigned life runs from the survey, so the years since then no longer count towards a target."""
    if (target := request.target_years) is None:
        return ()
    if not found:
        return (Verdict("years", None, target, None, None, None, "undecided"),)
    spent = max((request.date - found.survey_date).days / DAYS_A_YEAR, 0)
    left = max(math.floor(10 * (found.assigned_years - spent)) / 10, 0.0)
    return (Verdict("years", None, target, left, None, None, "met" if left >= target else "not-met"),)
