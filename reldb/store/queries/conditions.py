"""One `--where` condition, or the dates of a selection, as SQL with its parameters."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from reldb.errors import ReldbError, suggest
from reldb.kinds import Field, Kind
from reldb.selection import Selection, parse_day
from reldb.store.queries.spellings import Spelling
from reldb.wording import text

Condition = tuple[str, list[Any]]

# Matched with regard to case, since `a1` and `A1` can be different records.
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
        cure = suggest(value, field.vocabulary)
        raise ReldbError("store.where.no-value", field=field.name, value=value, cure=cure)
    if field.type == "text":
        return (f"{column} = ?" if field.name in _EXACT_FIELDS else f"lower({column}) = lower(?)"), [value]
    if field.type == "boolean":
        if value.lower() not in _BOOLEANS:
            raise ReldbError("store.where.not-boolean", field=field.name, value=value)
        return f"{column} = ?", [_BOOLEANS[value.lower()]]
    if field.type in ("date", "timestamp"):
        try:
            days = [parse_day(value, "--where", year_end=year_end) for year_end in (False, True)]
        except ReldbError:
            option = text("store.where.field", field=field.name)
            raise ReldbError("errors.not-a-date", option=option, value=value) from None
        return f"{column}::DATE BETWEEN ? AND ?", days
    try:
        number = float(value)
    except ValueError:
        raise ReldbError("store.where.not-number", field=field.name, value=value) from None
    # A value converted from inches differs from the typed one in its last bits.
    return f"abs({column} - ?) <= ?", [number, abs(number) * 1e-9]


def has_spelling(field: str, written: Sequence[Spelling]) -> Condition:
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
    bounds = ((">=", selection.start, dt.time.min), ("<=", selection.end, dt.time.max))
    return [
        (f"{column} {comparison} ?", [day.year if by_year else dt.datetime.combine(day, time)])
        for comparison, day, time in bounds
        if day
    ]
