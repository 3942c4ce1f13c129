"""One `--where` condition, or the dates of a selection, as SQL with its parameters."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from reldb.errors import ReldbError, suggest
from reldb.kinds import Field, Kind
from reldb.selection import Selection, parse_day
from reldb.store.queries.spellings import Written

Condition = tuple[str, list[Any]]

# Names that tell records apart, where `a1` and `A1` can both exist.
_EXACT_FIELDS = ("segment", "sensor", "population")
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def joined(word: str, conditions: Sequence[Condition]) -> Condition:
    if not conditions:
        return ("TRUE" if word == "AND" else "FALSE"), []
    sql = f" {word} ".join(f"({part})" for part, _ in conditions)
    return f"({sql})", [value for _, values in conditions for value in values]


def equals(field: Field, column: str, value: str) -> Condition:
    if value == "":
        return f"{column} IS NULL", []
    if field.vocabulary and value.lower() not in field.vocabulary:
        raise ReldbError(f"There is no {field.name} {value!r}. {suggest(value, field.vocabulary)}")
    if field.type == "text":
        return (f"{column} = ?" if field.name in _EXACT_FIELDS else f"lower({column}) = lower(?)"), [value]
    if field.type == "boolean":
        if value.lower() not in _BOOLEANS:
            raise ReldbError(f"--where {field.name}={value}: write yes or no.")
        return f"{column} = ?", [_BOOLEANS[value.lower()]]
    if field.type in ("date", "timestamp"):
        option = f"--where {field.name}"
        return f"{column}::DATE BETWEEN ? AND ?", [
            parse_day(value, option),
            parse_day(value, option, year_end=True),
        ]
    try:
        number = float(value)
    except ValueError:
        raise ReldbError(f"--where {field.name}={value}: write a plain number, such as 720 or 7.5.") from None
    # A value converted from inches differs from the typed one in its last bits.
    return f"abs({column} - ?) <= ?", [number, abs(number) * 1e-9]


def spelt_as(field: str, written: Sequence[Written]) -> Condition:
    names = [name for name, identity in written if identity is None]
    if field != "operator":
        return f"list_contains(?::VARCHAR[], {field})", [names]
    ids = [identity for _, identity in written if identity is not None]
    sql = """if(operator_id IS NULL,
        list_contains(?::VARCHAR[], operator), list_contains(?::VARCHAR[], operator_id))"""
    return sql, [names, ids]


def within_dates(kind: Kind, selection: Selection) -> list[Condition]:
    """Kinds without a date, such as segments, ignore the dates."""
    if kind.dated_by is None:
        return []
    column = f'"{kind.dated_by}"'
    by_year = kind.fields[kind.dated_by].type == "year"
    conditions: list[Condition] = []
    if start := selection.start:
        conditions.append(
            (f"{column} >= ?", [start.year if by_year else dt.datetime.combine(start, dt.time.min)])
        )
    if end := selection.end:
        conditions.append(
            (f"{column} <= ?", [end.year if by_year else dt.datetime.combine(end, dt.time.max)])
        )
    return conditions
