"""A case that came over the network, and so must hold everything itself."""

import tomllib
from collections.abc import Mapping
from typing import Any

from reldb.errors import ReldbError


def parse_case(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text.removeprefix("\ufeff"))
    except (tomllib.TOMLDecodeError, RecursionError) as fault:
        raise ReldbError(
            f'The case is not valid TOML: {fault}. A quantity goes in quotes: wall = "12 mm".'
        ) from None


def self_contained(case: Mapping[str, Any]) -> Mapping[str, Any]:
    """On the command line a route's part may name a file with its section. Here that would be the server's."""
    parts = case.get("part")
    for part in parts if isinstance(parts, list) else ():
        if isinstance(part, dict) and isinstance(part.get("section"), str):
            raise ReldbError("A part cannot name a file here. Write its section out under [part.section].")
    return case
