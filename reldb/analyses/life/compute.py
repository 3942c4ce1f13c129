"""The residual life of one segment."""

import datetime as dt
import math
from dataclasses import replace
from typing import Any, Literal

from reldb.analyses.life.allowance import allowable_wear, pipe_sizes
from reldb.analyses.life.caveats import caveats
from reldb.analyses.life.records import Dossier, dossiers
from reldb.analyses.life.rejection import rejection_thicknesses
from reldb.analyses.life.result import Bound, LifeOptions, LifeResult
from reldb.analyses.life.survey import (
    Survey,
    date_after,
    latest_survey,
    point_life,
    urgency,
    years_between,
)
from reldb.errors import NoDataError
from reldb.pipe import thinning
from reldb.pipe.categories import STRICTEST, is_liquefied_gas, required_probability
from reldb.selection import Selection
from reldb.store.records import Store

_FROM_RECORDS = LifeOptions()


def life(store: Store, segment: str, options: LifeOptions = _FROM_RECORDS) -> LifeResult:
    """The least of the lives by mean wear, by failed elements and by the worst point, in whole years."""
    name = store.segment(segment)["segment"]
    dossier = dossiers(store, Selection({"segment": (name,)}), options.end)[name]
    if not dossier.readings:
        raise NoDataError(
            f"Segment {name!r} has no thickness survey{f' up to {options.end}' if options.end else ''}. "
            "Load one with `reldb ingest thickness FILE`."
        )
    return assess(store, dossier, options)


def assess(store: Store, dossier: Dossier, options: LifeOptions) -> LifeResult:
    record, failure_dates, survey = dossier.record, dossier.failure_dates, latest_survey(dossier.readings)
    commissioned = _commissioned(record, survey)
    _require_points(record["segment"], survey)
    gamma, gamma_source = _gamma(record, options)
    confidence = gamma if options.confidence is None else options.confidence

    rejects, rejection = rejection_thicknesses(store, record, survey, options)
    points = [point_life(*pair, commissioned) for pair in zip(survey.tracks, rejects, strict=True)]
    if options.lengths:
        sizes = pipe_sizes(options.lengths, "--length", points)
    else:
        sizes = pipe_sizes(record["pipe_lengths"], "The segment's pipe_lengths", points)
    allowable = allowable_wear(sizes, points)
    wear = thinning.wear_of([p.measured_mm for p in points], [p.nominal_mm for p in points], confidence)

    age = years_between(commissioned, survey.date)
    failures = sum(day >= commissioned for day in failure_dates)
    elements = options.elements or record["elements"]
    by_wear = thinning.life_by_wear(wear, allowable, age, gamma)
    by_failures = thinning.life_by_failures(
        wear,
        allowable,
        age,
        gamma,
        elements=int(elements) if elements else None,
        failures=failures if options.failures is None else options.failures,
    )
    worst = min(points, key=urgency)
    assigned = thinning.whole_years(by_wear.years, by_failures.years, worst.years)
    until = date_after(survey.date, assigned) or dt.date.max
    half_life = None if worst.years is None else date_after(worst.date, worst.years / 2)

    result = LifeResult(
        segment=record["segment"],
        commissioned=commissioned,
        survey_date=survey.date,
        age_years=age,
        category=record["category"],
        gamma=gamma,
        gamma_source=gamma_source,
        confidence=confidence,
        assigned_years=assigned,
        assigned_until=until,
        next_inspection=min(until, half_life or until),
        governed_by=_governing(point=worst.years, wear=by_wear.years, failures=by_failures.years),
        method_years=thinning.whole_years(by_wear.years, by_failures.years),
        by_wear=by_wear,
        by_failures=by_failures,
        worst_point=worst,
        wear=wear,
        allowable_wear=allowable,
        sizes=sizes,
        rejection=rejection,
        points=tuple(points),
    )
    return replace(result, warnings=tuple(caveats(result, survey, failure_dates)))


def _commissioned(record: dict[str, Any], survey: Survey) -> dt.date:
    commissioned: dt.date | None = record["commissioned"]
    if commissioned is None:
        raise NoDataError(
            f"Segment {record['segment']!r} has no commissioning date, so its rate of wear is unknown. "
            "Fill in `commissioned` and load it again: reldb ingest segments FILE"
        )
    surveyed = min(track.last.date for track in survey.tracks)
    if surveyed <= commissioned:
        raise NoDataError(
            f"The latest survey of {record['segment']!r} ({surveyed}) is not after its commissioning "
            f"({commissioned}), so it shows no rate of wear. Correct the date, or load a later survey."
        )
    return commissioned


def _require_points(segment: str, survey: Survey) -> None:
    if len(survey.tracks) >= thinning.FEWEST_POINTS:
        return
    readings = [track.last for track in survey.tracks]
    spent = [item.point for item in readings if item.reject_mm and item.measured_mm <= item.reject_mm]
    raise NoDataError(
        f"The method needs at least {thinning.FEWEST_POINTS} points, and the latest survey of {segment!r} "
        f"({survey.date}) has {len(readings)}. "
        + (
            f"Even so, these points are at or under their rejection thickness: {', '.join(spent)}. "
            if spent
            else ""
        )
        + "Load more with `reldb ingest thickness FILE`, or choose an earlier survey with --to."
    )


def _gamma(
    record: dict[str, Any], options: LifeOptions
) -> tuple[float, Literal["given", "category", "product", "assumed"]]:
    if options.gamma is not None:
        return options.gamma, "given"
    if is_liquefied_gas(record["product"]):
        return STRICTEST, "product"
    required = required_probability(record["category"] or "")
    return (STRICTEST, "assumed") if required is None else (required, "category")


def _governing(*, point: float | None, wear: float | None, failures: float | None) -> Bound:
    bounds: dict[Bound, float | None] = {
        "point": point,
        "wear": wear,
        "failures": failures,
        "limit": thinning.LONGEST_LIFE_YEARS,
    }
    return min(bounds, key=lambda name: math.inf if (years := bounds[name]) is None else years)
