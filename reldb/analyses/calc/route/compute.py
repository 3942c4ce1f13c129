import json
import math
from dataclasses import replace

from reldb.analyses.calc.case import COMMON_KEYS, Case
from reldb.analyses.calc.result import verdict_between
from reldb.analyses.calc.route.result import RouteBound, RoutePart, RouteResult, Span, Storability
from reldb.analyses.calc.section.model import SectionCase, Solved, read_section
from reldb.analyses.calc.stored import stored_survey
from reldb.pipe import route as model
from reldb.pipe.route import Estimate, Part
from reldb.pipe.section import LOADS, Section
from reldb.results import Outcome, notice
from reldb.stats.capability import share_interval
from reldb.wording import text

ROUTE_TARGET = 0.95
_MOST_PARTS = 500
_MOST_SECTIONS = 20
_RELIABILITIES = ("pipe_reliability", "weld_reliability", "rolled_weld_reliability")
_PART_KEYS = ("name", "line", "length", "correlation_length", "joints_per_km", "inspected_share", "section")
# An estimate with a greater relative error gets a warning.
_ROUGH_ERROR = 0.1

# The q of a pipe and of a weld.
_Chances = tuple[float, float]
# Each section case that has been solved: its model, and its chances under its stated loads and at the test.
_Sections = dict[str, tuple[Section, _Chances, _Chances]]


def route(case: Case) -> RouteResult:
    case.allow("part", "target_reliability", "joints_per_km", "delivery", *COMMON_KEYS)
    target, joints = case.value("target_reliability", ROUTE_TARGET), case.value("joints_per_km")
    tables = case.tables("part", most=_MOST_PARTS)
    sections: _Sections = {}
    parts, tested = map(list, zip(*(_part(table, joints, sections) for table in tables), strict=True))
    independent = _bound(parts, tested, "independent", target)
    correlated = estimate = None
    if all(part.correlation_length_km for part in parts):
        correlated = _bound(parts, tested, "correlated", target)
        if all(part.section for part in parts):
            estimate = _estimate(case, parts, correlated)
        if correlated.q > independent.q:
            case.warn(notice("route.bounds-cross"))
    return RouteResult(
        verdict=_verdict(correlated, independent, estimate, target),
        target_reliability=target,
        correlated=correlated,
        independent=independent,
        estimate=estimate,
        parts=tuple(
            _part_result(table.string("name") or str(number), part)
            for number, (table, part) in enumerate(zip(tables, parts, strict=True), 1)
        ),
        storability=_storability(case.table("delivery")) if "delivery" in case else None,
    )


def _verdict(
    correlated: RouteBound | None, independent: RouteBound, estimate: Estimate | None, target: float
) -> Outcome:
    """Judged on the range of both bounds and the estimate, which shared loads can put outside them."""
    chances = [correlated.q if correlated else 0.0, independent.q, *([estimate.q] if estimate else [])]
    return verdict_between(min(chances), max(chances), target)


def _part(table: Case, joints_per_km: float, sections: _Sections) -> tuple[Part, Part]:
    """The part as stated, and at the test."""
    table.allow(*_PART_KEYS, *_RELIABILITIES)
    length, section, rolled = table.value("length"), None, None
    if "section" in table:
        table.forbid(*_RELIABILITIES, because=text("route.reliability-from-section"))
        section, stated, at_test = _solved_section(table, sections)
    else:
        stated = at_test = 1 - table.value("pipe_reliability"), 1 - table.value("weld_reliability")
        rolled = table.optional("rolled_weld_reliability")
    part = Part(
        length_km=length,
        correlation_length_km=_correlation_length(table),
        joints_per_km=table.value("joints_per_km", joints_per_km),
        pipe_q=stated[0],
        weld_q=stated[1],
        rolled_weld_q=None if rolled is None else 1 - rolled,
        inspected_share=table.value("inspected_share"),
        line=table.string("line"),
        section=section,
    )
    return part, replace(part, pipe_q=at_test[0], weld_q=at_test[1])


def _solved_section(table: Case, sections: _Sections) -> tuple[Section, _Chances, _Chances]:
    case = table.table("section")
    content = json.dumps(case.content, sort_keys=True, default=str)
    if content not in sections:
        if len(sections) == _MOST_SECTIONS:
            raise table.refusal("section", text("route.too-many-sections", most=_MOST_SECTIONS))
        given = read_section(case)
        weld, stated = _chances(table, given, given.section)
        given.record_laws(weld)
        tested = given.at_test()
        if not tested and set(LOADS) & set(given.section.random):
            case.warn(notice("route.no-test-loads", key=case.path))
        sections[content] = weld.section, stated, _chances(table, given, tested)[1] if tested else stated
    return sections[content]


def _chances(table: Case, given: SectionCase, section: Section) -> tuple[Solved, _Chances]:
    weld = given.solve(section)
    pipe = given.solve(section.base_metal()) if section.defect_factor else weld
    if not (weld.event.trusted and pipe.event.trusted):
        raise table.refusal("section", text("route.untrusted-section"))
    return weld, (pipe.event.q, weld.event.q)


def _correlation_length(table: Case) -> float | None:
    if not table.is_stored("correlation_length"):
        return table.value("correlation_length")
    survey, source = stored_survey(table, "correlation_length")
    if survey.correlation_length_m is None:
        table.warn(notice("route.no-correlation-length", key=table.name_of("correlation_length")))
        return None
    return table.record("correlation_length", "km", survey.correlation_length_m / 1000, source=source)


def _bound(parts: list[Part], tested: list[Part], bound: model.Bound, target: float) -> RouteBound:
    hazard, at_test = model.route_hazard(parts, bound), model.route_hazard(tested, bound)
    return RouteBound(
        reliability=math.exp(-hazard),
        q=-math.expm1(-hazard),
        # From Q to Q/(1 − Q).
        expected_failures=Span(-math.expm1(-at_test), math.expm1(at_test) if at_test < 700 else None),
        element_reliability_needed=1 - model.element_q_for(parts, bound, target),
        reliability_without_inspection=math.exp(-model.route_hazard(model.uninspected(parts), bound)),
    )


def _estimate(case: Case, parts: list[Part], correlated: RouteBound) -> Estimate:
    found = model.estimate_route(parts)
    if found.relative_error > _ROUGH_ERROR:
        case.warn(notice("route.rough-estimate", error=found.relative_error))
    if found.q < 0.95 * correlated.q:
        case.warn(notice("route.shared-loads"))
    return found


def _part_result(name: str, part: Part) -> RoutePart:
    rolled = part.rolled_weld_q
    return RoutePart(
        name=name,
        line=part.line,
        length_km=part.length_km,
        correlation_length_km=part.correlation_length_km,
        welds=part.length_km * part.joints_per_km,
        pipe_reliability=1 - part.pipe_q,
        weld_reliability=1 - part.after_inspection(part.weld_q),
        rolled_weld_reliability=None if rolled is None else 1 - part.after_inspection(rolled),
        inspected_share=part.inspected_share,
        correlated_reliability=math.exp(-part.hazard("correlated")) if part.correlation_length_km else None,
        independent_reliability=math.exp(-part.hazard("independent")),
    )


def _storability(delivery: Case) -> Storability:
    delivery.allow("pipes", "damaged")
    pipes, damaged = delivery.whole("pipes"), delivery.whole("damaged")
    if damaged > pipes:
        raise delivery.refusal("damaged", text("route.too-many-damaged", damaged=damaged, pipes=pipes))
    share = (pipes - damaged) / pipes
    low, high = share_interval(share, pipes)
    return Storability(pipes=pipes, damaged=damaged, share=share, low=low, high=high)
