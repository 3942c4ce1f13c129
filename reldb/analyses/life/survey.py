"""A segment's thickness readings: its latest survey, and each point's rates and life."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from reldb.analyses.life.records import Reading
from reldb.analyses.life.result import PointLife
from reldb.constants import DAYS_A_YEAR
from reldb.pipe.thinning import life_of_point

# A crew takes days over a line, and returns to confirm a thin spot. Neither makes a new survey.
SURVEY_DAYS = 30


@dataclass(frozen=True)
class Track:
    """A point's last reading, and those of earlier surveys, oldest first."""

    last: Reading
    earlier: tuple[Reading, ...]
    # An earlier reading has another nominal wall, so it was taken on another piece of metal.
    replaced: bool


@dataclass(frozen=True)
class Survey:
    date: dt.date
    tracks: tuple[Track, ...]
    # Points that an earlier survey has and the latest has not.
    dropped: tuple[Track, ...]


def latest_survey(history: Sequence[Reading]) -> Survey:
    by_point: dict[str, list[Reading]] = {}
    for reading in history:
        by_point.setdefault(reading.point, []).append(reading)
    tracks = [_track(sorted(readings, key=lambda reading: reading.date)) for readings in by_point.values()]
    date = max(track.last.date for track in tracks)
    return Survey(
        date,
        tuple(track for track in tracks if _one_survey(track.last.date, date)),
        tuple(track for track in tracks if not _one_survey(track.last.date, date)),
    )


def _one_survey(earlier: dt.date, later: dt.date) -> bool:
    return (later - earlier).days <= SURVEY_DAYS


def _track(readings: list[Reading]) -> Track:
    last, kept = readings[-1], readings[-1:]
    # The tolerance lets a size be typed once in inches and once in millimetres.
    while kept != readings and math.isclose(
        readings[-len(kept) - 1].nominal_mm, last.nominal_mm, abs_tol=0.06
    ):
        kept = readings[-len(kept) - 1 :]
    newest_first = kept[::-1]
    last = replace(
        last,
        reject_mm=next((item.reject_mm for item in newest_first if item.reject_mm), None),
        outer_diameter_mm=next(
            (item.outer_diameter_mm for item in newest_first if item.outer_diameter_mm), None
        ),
    )
    earlier = tuple(item for item in kept if not _one_survey(item.date, last.date))
    return Track(last, earlier, replaced=kept != readings)


def years_between(first: dt.date, last: dt.date) -> float:
    return (last - first).days / DAYS_A_YEAR


def date_after(start: dt.date, years: float | None) -> dt.date | None:
    """Whole years end on an anniversary. None for an unlimited life, or one that outlasts the calendar."""
    if years is None or start.year + years >= dt.MAXYEAR - 1:
        return None
    if abs(years - round(years)) > 1e-9:
        return start + dt.timedelta(days=math.floor(years * DAYS_A_YEAR))
    leap_day = (start.month, start.day) == (2, 29) and round(years) > 0
    return start.replace(year=start.year + round(years), day=28 if leap_day else start.day)


def point_life(track: Track, reject_mm: float, commissioned: dt.date) -> PointLife:
    """The greater of two rates governs: since commissioning, and since the point's previous reading."""
    last, previous = track.last, track.earlier[-1] if track.earlier else None
    long_term = (last.nominal_mm - last.measured_mm) / years_between(commissioned, last.date)
    short_term = None
    if previous:
        short_term = (previous.measured_mm - last.measured_mm) / years_between(previous.date, last.date)
    rate = long_term if short_term is None else max(long_term, short_term)
    years = life_of_point(last.measured_mm, reject_mm, rate)
    return PointLife(
        point=last.point,
        element=last.element,
        date=last.date,
        outer_diameter_mm=last.outer_diameter_mm,
        nominal_mm=last.nominal_mm,
        measured_mm=last.measured_mm,
        reject_mm=reject_mm,
        reject_computed=last.reject_mm is None,
        previous_date=previous.date if previous else None,
        previous_mm=previous.measured_mm if previous else None,
        long_term_mm_per_year=long_term,
        short_term_mm_per_year=short_term,
        rate_mm_per_year=rate,
        years=years,
        reject_date=date_after(last.date, years),
        thicker=short_term is not None and short_term < -1e-9,
        history=tuple((item.date, item.measured_mm) for item in (*track.earlier, last)),
    )


def urgency(point: PointLife) -> tuple[float, float]:
    """Sorts the shortest life first, and among equals the least wall to spare."""
    return math.inf if point.years is None else point.years, point.measured_mm - point.reject_mm
