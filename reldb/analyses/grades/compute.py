"""Lists the grades' minimums, and changes the user's overrides of them."""

from typing import Any

from reldb.analyses.grades.result import GradeInForce, GradesResult
from reldb.errors import ReldbError, suggest
from reldb.names import match_key
from reldb.pipe.grades import Grade, find_grade, shipped_grades
from reldb.store.records import Store
from reldb.wording import Flag

SETTING = "grades"


def own_grades(store: Store) -> list[Grade]:
    """The user's overrides, for `find_grade`."""
    return [Grade(name, **minimums) for name, minimums in (store.setting(SETTING) or {}).items()]


def list_grades(store: Store, name: str | None) -> GradesResult:
    own = own_grades(store)
    shipped = {grade.name: grade for grade in shipped_grades()}
    listed = []
    for written in dict.fromkeys([*shipped, *(grade.name for grade in own)]) if name is None else [name]:
        if (grade := find_grade(written, own)) is None:
            raise ReldbError("grades.unknown", name=written)
        names = shipped[grade.name].names if grade.name in shipped else ()
        checked = grade.checked if grade.standard else None
        listed.append(
            GradeInForce(grade.name, names, grade.yield_mpa, grade.tensile_mpa, grade.standard, checked)
        )
    return GradesResult(grades=tuple(listed))


def with_override(
    store: Store, name: str, yield_mpa: float | None, tensile_mpa: float | None
) -> dict[str, Any]:
    """The setting with this grade's minimums changed. One that is not given keeps its present value."""
    if not name.strip():
        raise ReldbError("grades.empty-name")
    present = find_grade(name, own_grades(store))
    minimums = {}
    for field, given in (("yield_mpa", yield_mpa), ("tensile_mpa", tensile_mpa)):
        value = getattr(present, field, None) if given is None else given
        if value is None:
            option = Flag("--" + field.removesuffix("_mpa"), "grades")
            raise ReldbError("grades.needs-both", name=name, option=option)
        minimums[field] = value
    if minimums["yield_mpa"] > minimums["tensile_mpa"]:
        raise ReldbError("grades.yield-over-tensile")
    return {**(store.setting(SETTING) or {}), _stored_name(store, name): minimums}


def without_override(store: Store, name: str) -> dict[str, Any]:
    setting: dict[str, Any] = store.setting(SETTING) or {}
    if setting.pop(_stored_name(store, name), None) is None:
        raise ReldbError("grades.not-set", name=name, cure=suggest(name, setting))
    return setting


def _stored_name(store: Store, name: str) -> str:
    """One name for all spellings, so that a grade cannot be overridden twice."""
    for grade in own_grades(store):
        if match_key(grade.name) == match_key(name):
            return grade.name
    return shipped.name if (shipped := find_grade(name)) else name.strip()
