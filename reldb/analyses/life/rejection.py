"""Rejection thicknesses for the points whose survey gives none."""

from typing import Any, Literal

from reldb.analyses.grades.compute import own_grades
from reldb.analyses.life.records import Reading
from reldb.analyses.life.result import ComputedWall, LifeOptions, Rejection
from reldb.analyses.life.survey import Survey
from reldb.errors import NoDataError
from reldb.pipe.grades import find_grade
from reldb.pipe.thinning import least_wall, wall_for_pressure
from reldb.selection import Selection
from reldb.store.logs.sensors import highest_pressure
from reldb.store.records import Store


def rejection_thicknesses(
    store: Store, record: dict[str, Any], survey: Survey, options: LifeOptions
) -> tuple[list[float], Rejection | None]:
    """One for each point: the survey's own, or else the wall that the pressure needs."""
    readings = [track.last for track in survey.tracks]
    lacking = {item.point: _diameter(item, record) for item in readings if item.reject_mm is None}
    if not lacking:
        return [item.reject_mm or 0 for item in readings], None
    pressure, source = _pressure(store, record, options)
    strength = options.yield_mpa or _specified_yield(store, record)
    walls = {}
    for diameter in sorted(set(lacking.values())):
        needed = wall_for_pressure(pressure, diameter, options.design_factor * strength)
        walls[diameter] = ComputedWall(
            diameter, needed, least_wall(diameter), max(needed, least_wall(diameter))
        )
    grade = None if options.yield_mpa else record["grade"]
    return (
        [item.reject_mm or walls[lacking[item.point]].reject_mm for item in readings],
        Rejection(pressure, source, grade, strength, options.design_factor, tuple(walls.values())),
    )


def _refusal(record: dict[str, Any], lack: str, cure: str) -> NoDataError:
    return NoDataError(
        f"The survey of {record['segment']!r} lacks a rejection thickness (reject_mm), and it cannot be "
        f"computed: {lack}. Add reject_mm to the survey, or {cure}."
    )


def _diameter(reading: Reading, record: dict[str, Any]) -> float:
    diameter: float | None = reading.outer_diameter_mm or record["outer_diameter_mm"]
    if diameter is None:
        raise _refusal(record, f"point {reading.point} has no diameter", "outer_diameter_mm to the segment")
    return diameter


def _pressure(
    store: Store, record: dict[str, Any], options: LifeOptions
) -> tuple[float, Literal["given", "segment", "log"]]:
    if options.pressure_mpa is not None:
        return options.pressure_mpa, "given"
    if record["max_pressure_mpa"] is not None:
        return record["max_pressure_mpa"], "segment"
    logged = highest_pressure(store, Selection({"segment": (record["segment"],)}, None, options.end))
    if logged is None:
        raise _refusal(record, "the segment has no max_pressure_mpa", "give --pressure in MPa")
    return max(logged, 0), "log"


def _specified_yield(store: Store, record: dict[str, Any]) -> float:
    grade = find_grade(record["grade"], own_grades(store))
    if grade is None:
        lack = f"grade {record['grade']!r} is not known" if record["grade"] else "the segment has no grade"
        raise _refusal(record, lack, "give the minimum with --yield in MPa, or store it with `reldb grades`")
    return grade.yield_mpa
