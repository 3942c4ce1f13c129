"""The specified minimums in force in a database: the shipped ones, and the user's own."""

from typing import Any

from reldb.analyses.grades.result import GradeInForce, GradesResult
from reldb.errors import ReldbError, suggest
from reldb.kinds import kind_named
from reldb.names import match_key
from reldb.pipe.grades import Grade, find_grade, shipped_grades
from reldb.store.records import Store

SETTING = "grades"


def own_grades(store: Store) -> list[Grade]:
    """The user's overrides, for `find_grade`."""
    return [Grade(name, **minimums) for name, minimums in (store.setting(SETTING) or {}).items()]


def grades(store: Store, name: str | None = None) -> GradesResult:
    own = own_grades(store)
    shipped = {grade.name: grade for grade in shipped_grades()}
    listed = []
    for written in dict.fromkeys([*shipped, *(grade.name for grade in own)]) if name is None else [name]:
        if (grade := find_grade(written, own)) is None:
            raise ReldbError(
                f"No minimums are known for grade {written!r}. Give them with --yield and --tensile."
            )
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
        raise ReldbError("The grade's name is empty. Give it as in `reldb grades K52 --yield 355`.")
    present = find_grade(name, own_grades(store))
    minimums = {}
    for field, given in (("yield_mpa", yield_mpa), ("tensile_mpa", tensile_mpa)):
        option = "--" + field.removesuffix("_mpa")
        value = getattr(present, field, None) if given is None else given
        if value is None:
            raise ReldbError(f"Grade {name!r} is new, so it needs {option} as well.")
        low, high = kind_named("certificates").field(field).plausible or (0, 0)
        if not low <= value <= high:
            raise ReldbError(
                f"{option} {value:g} is not a pipe steel's strength. Give {low} to {high}, in MPa."
            )
        minimums[field] = value
    if minimums["yield_mpa"] > minimums["tensile_mpa"]:
        raise ReldbError(
            "The minimum yield exceeds the minimum tensile strength. Check --yield and --tensile."
        )
    return {**(store.setting(SETTING) or {}), _stored_name(store, name): minimums}


def without_override(store: Store, name: str) -> dict[str, Any]:
    setting: dict[str, Any] = store.setting(SETTING) or {}
    if setting.pop(_stored_name(store, name), None) is None:
        raise ReldbError(f"You have set no minimums for grade {name!r}. {suggest(name, setting)}")
    return setting


def _stored_name(store: Store, name: str) -> str:
    """One name for all spellings, so that a grade cannot be overridden twice."""
    for grade in own_grades(store):
        if match_key(grade.name) == match_key(name):
            return grade.name
    return shipped.name if (shipped := find_grade(name)) else name.strip()
