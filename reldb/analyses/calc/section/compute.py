import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from reldb.analyses.calc.case import Case
from reldb.analyses.calc.quantities import QUANTITIES
from reldb.analyses.calc.result import verdict_between, worst
from reldb.analyses.calc.section.model import SectionCase, Solved, read_section
from reldb.analyses.calc.section.result import Chance, Condition, Form, ProfilePoint, SectionResult
from reldb.pipe import section as model
from reldb.pipe.section import FIBRES, Margin
from reldb.results import notice
from reldb.stats.design_points import design_point

ELEMENT_TARGET = 0.999


def section(case: Case) -> SectionResult:
    given = read_section(case)
    target = case.value("target_reliability", ELEMENT_TARGET)
    solved = given.solve(given.section)
    given.record_laws(solved)
    conditions, profile = _conditions(given, solved, target), _profile(given, target)
    verdict = worst(item.verdict for item in (*conditions, *profile))
    headline = replace(_chance(solved, target), verdict=verdict)
    q, normal = headline.q, given.with_normal_laws()
    state = model.mean_state(normal)
    margins = (*(model.fibre_margin(normal, fibre) for fibre in FIBRES), model.hoop_margin(normal))
    if not normal.random:
        case.warn(notice("calc.nothing-random"))
    elif q == 0:
        case.warn(notice("section.no-overlap"))
    return SectionResult(
        **vars(headline),
        reliability=None if q is None else 1 - q,
        beta=-float(ndtri(q)) if q and q < 1 else None,
        samples=solved.event.samples,
        seed=given.seed,
        target_reliability=target,
        defect_form="power" if normal.defect_as_power else "linear",
        strength_mpa=state.strength,
        hoop_stress_mpa=state.hoop,
        linearised=min((item for item in margins if item.q is not None), key=_by_reliability_index),
        margins=margins,
        form=_form(solved),
        hoop_check=model.hoop_margin(normal.base_metal()),
        published=tuple(model.published_margin(normal, fibre) for fibre in FIBRES),
        conditions=conditions,
        profile=profile,
    )


def _by_reliability_index(margin: Margin) -> tuple[float, float]:
    size = margin.margin_mpa or 0.0
    return math.copysign(math.inf, size) if margin.beta is None else margin.beta, size


def _chance(solved: Solved, target: float) -> Chance:
    event = solved.event
    if math.isinf(event.error):
        return Chance(
            q=None, q_low=None, q_high=None, relative_error=None, trusted=False, verdict="undecided"
        )
    low, high = event.q * max(1 - event.error, 0), min(event.q * (1 + event.error), 1)
    verdict = verdict_between(low, high, target) if event.trusted else "undecided"
    return Chance(
        q=event.q, q_low=low, q_high=high, relative_error=event.error, trusted=event.trusted, verdict=verdict
    )


def _form(solved: Solved) -> Form | None:
    section, event = solved.section, solved.event
    point = design_point(section.limit_state, event.centres) if len(event.centres) else None
    if point is None:
        return None
    values = section.at(point.beta * point.direction[:, None])
    return Form(
        beta=point.beta,
        q=float(ndtr(-point.beta)),
        shares=section.shares_along(point.direction),
        design_point={name: float(values[name][0]) for name in section.random},
    )


def _conditions(given: SectionCase, headline: Solved, target: float) -> tuple[Condition, ...]:
    """The weld and the base metal, under the stated loads and at the test."""
    loaded = {"stated": given.section}
    if tested := given.at_test():
        loaded["test"] = tested
    conditions = []
    for loads, whole in loaded.items():
        elements = (
            {"weld": whole, "base-metal": whole.base_metal()}
            if whole.defect_factor
            else {"base-metal": whole}
        )
        for element, section in elements.items():
            solved = headline if section is given.section else given.solve(section)
            conditions.append(Condition(element=element, loads=loads, **vars(_chance(solved, target))))
    return tuple(conditions)


def _profile(given: SectionCase, target: float) -> tuple[ProfilePoint, ...]:
    if "profile" not in given.case:
        return ()
    line = given.case.table("profile")
    line.allow("length", "product", "pressure_profile", "temperature_profile", "points")
    length, places = line.value("length"), np.linspace(0, 1, line.whole("points"))

    def along(key: str, power: int) -> list[float]:
        ends = (
            line.numbers(key, QUANTITIES[key], fewest=2) if key in line else [getattr(given.section, key)] * 2
        )
        return list(map(float, model.profile_between(np.array(ends), places, power)))

    pressures = along("pressure_profile", 2 if line.choice("product", ("gas", "liquid")) == "gas" else 1)
    points = []
    for place, pressure, heat in zip(places, pressures, along("temperature_profile", 0), strict=True):
        factors: dict[str, Any] = {"pressure_profile": pressure, "temperature_profile": heat}
        solved = given.solve(replace(given.section, **factors))
        points.append(
            ProfilePoint(distance_km=float(place * length), **factors, **vars(_chance(solved, target)))
        )
    return tuple(points)
