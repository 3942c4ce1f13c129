"""Specified minimum strengths of pipe grades, found under the many ways in which a grade is written."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from reldb.names import match_key
from reldb.resources import load_toml

# Words around a grade's name that do not change its minimum strength.
_FILLERS = (
    *("API", "Spec", "5L", "ISO 3183", "PSL1", "PSL2", "Grade", "Gr", "Class", "Steel", "or"),
    *("сталь", "класс прочности", "клас міцності", "класс", "клас"),
)
# API 5L and ISO 3183 append the delivery condition and the service: X52M, L360QS, L360NB.
_SUFFIXES = tuple(state + service for state in "RNQM" for service in ("", "S", "O", "E", "B"))


@dataclass(frozen=True)
class Grade:
    """`checked` is false where the shipped values could not be compared with a published table."""

    name: str
    yield_mpa: float
    tensile_mpa: float
    standard: str | None = None
    names: tuple[str, ...] = ()
    checked: bool = True


def find_grade(written: str | None, overrides: Sequence[Grade] = ()) -> Grade | None:
    """The grade that `written` names, such as `17Г1С`, `L360NB` or `API 5L X-52 PSL2`.

    None for an unknown grade, and for two names with different minimums, such as `B/X42`.
    An override replaces the shipped grade that has one of its names, under all of that grade's names.
    """
    key = match_key(written or "")
    for grade in overrides:
        if key in _keys(grade):
            return grade
    named = [
        next((grade for grade in overrides if _keys(grade) & _keys(shipped)), shipped)
        for shipped in _shipped_grades_in(key)
    ]
    return named[0] if len({(grade.yield_mpa, grade.tensile_mpa) for grade in named}) == 1 else None


@cache
def shipped_grades() -> tuple[Grade, ...]:
    return tuple(
        Grade(name, **{**entry, "names": tuple(entry.get("names", ()))})
        for name, entry in load_toml("schemas", "grades.toml").items()
    )


def _keys(grade: Grade) -> set[str]:
    return {match_key(name) for name in (grade.name, *grade.names)}


@cache
def _vocabulary() -> dict[str, Grade | None]:
    """Every word that a grade's designation may hold; a filler names no grade."""
    words: dict[str, Grade | None] = dict.fromkeys(map(match_key, _FILLERS))
    for grade in shipped_grades():
        suffixes = _SUFFIXES if "API" in (grade.standard or "") else ()
        for name in (grade.name, *grade.names):
            words |= {match_key(name + suffix): grade for suffix in ("", *suffixes)}
    return words


def _shipped_grades_in(key: str) -> Iterable[Grade]:
    """The grades named in `key`, provided that it holds nothing but known words."""
    words = _vocabulary()
    found = re.findall("|".join(sorted(map(re.escape, words), key=len, reverse=True)), key)
    return [grade for word in found if (grade := words[word])] if "".join(found) == key else []
