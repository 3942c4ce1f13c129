"""The residual life of one segment."""

import datetime as dt
import math
from collections.abc import Iterator
from typing import Any, Literal

from reldb.analyses.life.allowance import allowable_wear, pipe_sizes, sizes_without_length
from reldb.analyses.life.rejection import rejection_thicknesses
from reldb.analyses.life.results import Bound, LifeOptions, LifeResult
from reldb.analyses.life.survey import (
    Survey,
    date_after,
    latest_survey,
    point_life,
    some_of,
    survey_warnings,
    urgency,
    years_between,
)
from reldb.errors import NoDataError
from reldb.pipe import thinning
from reldb.pipe.categories import STRICTEST, is_liquefied_gas, required_probability
from reldb.results import Notice, notice
from reldb.selection import Selection
from reldb.store.records import Store

_FROM_RECORDS = LifeOptions()


def life(store: Store, segment: str, options: LifeOptions = _FROM_RECORDS) -> LifeResult:
    """The least of the lives by mean wear, by failed elements and by the worst point, in whole years."""
    record = store.segment(segment)
    survey = latest_survey(store, record["segment"], options.end)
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
    failure_dates = _failure_dates(store, record["segment"], options.end)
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

    warnings = [
        *survey_warnings(survey, points),
        *_dropped_warnings(survey, commissioned, until),
        *_method_warnings(by_failures, worn_out=thinning.is_worn_out(wear, allowable)),
        *_history_warnings(failure_dates, commissioned, survey.date),
    ]
    if gamma_source == "assumed":
        key = "life.assumed-gamma.unread" if record["category"] else "life.assumed-gamma"
        warnings.append(notice(key, gamma=gamma, category=record["category"]))
    if rejection:
        computed = sum(point.reject_computed for point in points)
        key = "life.computed-rejection" + (".log" if rejection.pressure_source == "log" else "")
        warnings.append(notice(key, n=computed, **vars(rejection)))
    if missing := sizes_without_length(sizes, points):
        warnings.append(notice("life.missing-length", diameters=missing))
    return LifeResult(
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
        warnings=tuple(warnings),
    )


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


def _failure_dates(store: Store, segment: str, end: dt.date | None) -> list[dt.date]:
    acts = store.select("failures", Selection({"segment": (segment,)}, None, end), ["date", "phase", "mode"])
    return [day.date() for day in acts["date"][(acts["phase"] != "test") & (acts["mode"] != "none")]]


def _governing(*, point: float | None, wear: float | None, failures: float | None) -> Bound:
    bounds: dict[Bound, float | None] = {
        "point": point,
        "wear": wear,
        "failures": failures,
        "limit": thinning.LONGEST_LIFE_YEARS,
    }
    return min(bounds, key=lambda name: math.inf if (years := bounds[name]) is None else years)


def _dropped_warnings(survey: Survey, commissioned: dt.date, until: dt.date) -> Iterator[Notice]:
    """Leaving a thin spot out of the latest survey must not make it vanish."""
    lives = [
        point_life(track, track.last.reject_mm, commissioned)
        for track in survey.dropped
        if track.last.reject_mm and track.last.date > commissioned
    ]
    due = {
        point.point: point.reject_date for point in lives if point.reject_date and point.reject_date <= until
    }
    if due:
        yield notice("life.thin-point-omitted", points=some_of(list(due)), date=min(due.values()))


def _method_warnings(by_failures: thinning.FailureLife, *, worn_out: bool) -> Iterator[Notice]:
    if worn_out:
        yield notice("life.worn-out")
    if by_failures.elements is None:
        yield notice("life.no-elements", failures=by_failures.failures)
    elif not by_failures.applies:
        yield notice("life.few-elements", elements=by_failures.elements)
    elif by_failures.years == 0 and not worn_out:
        yield notice("life.many-failures", elements=by_failures.elements, failures=by_failures.failures)


def _history_warnings(dates: list[dt.date], commissioned: dt.date, surveyed: dt.date) -> Iterator[Notice]:
    if later := [day for day in dates if day > surveyed]:
        yield notice("life.failed-since-survey", n=len(later), date=max(later))
    if earlier := sum(day < commissioned for day in dates):
        yield notice("life.before-commissioning", n=earlier, date=commissioned)
