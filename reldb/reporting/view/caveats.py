"""Warnings as a report's reader needs them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from reldb.wording import Language

_OPTION = re.compile(r"--[a-z]|[`“«]reldb ")
# Not the stop of «см.» or «див.», nor a colon that leads straight to the option.
_CLAUSE_END = re.compile(r"(?<!\bсм)(?<!\bдив)[.;] |: (?=[^\W\d])")


def without_advice(template: str) -> str:
    """Without the closing clause that names an option or a command, which only the report's author could act on."""
    option = _OPTION.search(template)
    ends = list(_CLAUSE_END.finditer(template, 0, option.start())) if option else []
    return template[: ends[-1].start()] + "." if ends else template


class ReadersLanguage(Language):
    """It cuts the templates and not the sentences, so a user's own text is never touched."""

    def vformat(self, format_string: str, args: Sequence[Any], kwargs: Mapping[Any, Any]) -> str:
        return super().vformat(without_advice(format_string), args, kwargs)
