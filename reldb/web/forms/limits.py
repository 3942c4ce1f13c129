"""Refusing requests that would take minutes, and so would delay the service's other users."""

from collections.abc import Mapping
from typing import Any

from reldb.errors import ReldbError
from reldb.selection import parse_day
from reldb.wording import Flag

MOST_WORKBOOK_ROWS = 100_000
_FIRST_YEAR, _LAST_YEAR = 1850, 2150


def check_period(given: Mapping[str, Any]) -> None:
    """A rate is worked out for every year of its period."""
    for name, option in (("start", "--from"), ("end", "--to")):
        if (day := parse_day(given.get(name), option)) and not _FIRST_YEAR <= day.year <= _LAST_YEAR:
            raise ReldbError("web.period-too-wide", option=Flag(option), first=_FIRST_YEAR, last=_LAST_YEAR)


def check_workbook(matched: int, given: Mapping[str, Any]) -> None:
    """No load can begin while a workbook is written."""
    if min(matched - given.get("offset", 0), given.get("limit", matched)) > MOST_WORKBOOK_ROWS:
        raise ReldbError("web.workbook-too-large", matched=matched, most=MOST_WORKBOOK_ROWS)
