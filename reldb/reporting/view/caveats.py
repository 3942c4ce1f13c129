"""Warnings without their advice on options, which a report's reader cannot act on."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from reldb.wording import Language

_OPTION = re.compile(r"--[a-z]|[`“«]reldb ")
# The full stop of «см.» or «див.» ends no clause, nor does a colon just before the option.
_CLAUSE_END = re.compile(r"(?<!\bсм)(?<!\bдив)[.;] |: (?=[^\W\d])")


def without_advice(template: str) -> str:
    """The template up to the first clause that names an option or a command."""
    option = _OPTION.search(template)
    ends = list(_CLAUSE_END.finditer(template, 0, option.start())) if option else []
    return template[: ends[-1].start()] + "." if ends else template


class ReadersLanguage(Language):
    """Cuts each template before its values are filled in, so a user's own text is never cut."""

    def vformat(self, format_string: str, args: Sequence[Any], kwargs: Mapping[Any, Any]) -> str:
        return super().vformat(without_advice(format_string), args, kwargs)
