"""Refusing, before any work, the requests and cases that would exhaust the service or hold up its other users."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from reldb.errors import ReldbError
from reldb.selection import parse_day
from reldb.wording import Flag, text

MOST_WORKBOOK_ROWS = 100_000
_FIRST_YEAR, _LAST_YEAR = 1850, 2150
_DEEPEST = 20
_TOO_DEEP = text("web.case.too-deep", most=_DEEPEST)
# The time and memory that tomllib takes grow as the square of a key's parts.
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_DEEPEST}}}""")
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


def check_period(given: Mapping[str, Any]) -> None:
    """A rate is worked out for every year of its period."""
    for name, option in (("start", "--from"), ("end", "--to")):
        if (day := parse_day(given.get(name), option)) and not _FIRST_YEAR <= day.year <= _LAST_YEAR:
            raise ReldbError("web.period-too-wide", option=Flag(option), first=_FIRST_YEAR, last=_LAST_YEAR)


def check_workbook(matched: int, given: Mapping[str, Any]) -> None:
    """No load can begin while a workbook is written."""
    if min(matched - given.get("offset", 0), given.get("limit", matched)) > MOST_WORKBOOK_ROWS:
        raise ReldbError("web.workbook-too-large", matched=matched, most=MOST_WORKBOOK_ROWS)


def parse_case(written: str) -> dict[str, Any]:
    if _LONG_KEY.search(written):
        raise ReldbError(_TOO_DEEP)
    try:
        return checked_case(tomllib.loads(written.removeprefix("\ufeff")))
    except RecursionError:
        raise ReldbError(_TOO_DEEP) from None
    except ValueError as fault:  # also a number of thousands of digits
        raise ReldbError("web.case.not-toml", reason=str(fault)) from None


def checked_case(case: dict[str, Any]) -> dict[str, Any]:
    _check_plain(case, _DEEPEST)
    return case


def _check_plain(value: Any, levels_left: int) -> None:
    if isinstance(value, str) and _HALF_A_CHARACTER.search(value):
        raise ReldbError("web.case.not-unicode")
    if isinstance(value, dict | list):
        if not levels_left:
            raise ReldbError(_TOO_DEEP)
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            _check_plain(item, levels_left - 1)
