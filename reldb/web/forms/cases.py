"""A case that came over the network: parsed, and refused if it is built to exhaust the service."""

import re
import tomllib
from typing import Any

from reldb.errors import ReldbError
from reldb.wording import text

_DEEPEST = 20
_TOO_DEEP = text("web.case.too-deep", most=_DEEPEST)
# The time and memory that tomllib takes grow as the square of a key's parts.
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_DEEPEST}}}""")
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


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
