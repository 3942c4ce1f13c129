"""A case that came over the network, and so must hold everything itself."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from reldb.errors import ReldbError

_DEEPEST = 20
_TOO_DEEP = f"The case nests tables or lists more than {_DEEPEST} deep, which no calculation needs."
# The time and memory that tomllib takes grow as the square of a key's parts.
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_DEEPEST}}}""")
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


def parse_case(text: str) -> dict[str, Any]:
    if _LONG_KEY.search(text):
        raise ReldbError(_TOO_DEEP)
    try:
        return tomllib.loads(text.removeprefix("\ufeff"))
    except RecursionError:
        raise ReldbError(_TOO_DEEP) from None
    except ValueError as fault:  # also a number of thousands of digits
        raise ReldbError(
            f'The case is not valid TOML: {fault}. A quantity goes in quotes: wall = "12 mm".'
        ) from None


def self_contained(case: Mapping[str, Any]) -> Mapping[str, Any]:
    """On the command line a route's part may name a file with its section. Here that would be the server's."""
    _check_plain(case, _DEEPEST)
    parts = case.get("part")
    for part in parts if isinstance(parts, list) else ():
        if isinstance(part, dict) and isinstance(part.get("section"), str):
            raise ReldbError("A part cannot name a file here. Write its section out under [part.section].")
    return case


def _check_plain(value: Any, levels_left: int) -> None:
    if isinstance(value, str) and _HALF_A_CHARACTER.search(value):
        raise ReldbError("The case has text that is not valid Unicode. Send it as UTF-8.")
    if isinstance(value, dict | list):
        if not levels_left:
            raise ReldbError(_TOO_DEEP)
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            _check_plain(item, levels_left - 1)
