"""Certificates that write the segment's grade another way. They are pointed out, and never merged unasked."""

from reldb.analyses.grades.compute import own_grades
from reldb.errors import NoDataError
from reldb.pipe.grades import find_grade
from reldb.results import Notice, notice
from reldb.selection import Selection
from reldb.store.records import Store
from reldb.wording import listed


def no_certificates(store: Store, selection: Selection) -> NoDataError:
    if not (others := _other_names(store, selection)):
        return store.nothing_matches("certificates", selection)
    grade = selection.where["grade"][0]
    return NoDataError(
        f"No certificate matches {selection}, but some have the grade {' or '.join(listed(others))}. If that "
        f'is the same, run `reldb alias grade "{others[0]}" "{grade}"`, or add --where "grade={others[0]}".'
    )


def grade_warnings(store: Store, selection: Selection) -> list[Notice]:
    if not (others := _other_names(store, selection)):
        return []
    grade = selection.where["grade"][0]
    return [notice("pof.other-grade-names", names=listed(others), other=others[0], grade=grade)]


def _other_names(store: Store, selection: Selection) -> list[str]:
    own = own_grades(store)
    wanted = {find_grade(name, own) for name in selection.where.get("grade", ())} - {None}
    if not wanted:
        return []
    stored = store.distinct("certificates", "grade", selection.only(selection.where.keys() - {"grade"}))
    matched = store.distinct("certificates", "grade", selection)
    return [name for name in stored if name not in matched and find_grade(name, own) in wanted]
