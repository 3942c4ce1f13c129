"""Refusals: what was wrong, and how to put it right."""

import re
from collections.abc import Iterable

from reldb.wording import Text, text

_KEY = re.compile(r"[a-z-]+\.[\w.-]+")


class ReldbError(Exception):
    """A request that cannot be met. The message names the cause and the cure; the CLI exits 1.

    It takes a wording key with its values, or a `Text`. `str(error)` is the message in English, and the terminal
    and the pages translate it.
    """

    def __init__(self, *given: object, **values: object) -> None:
        is_key = given and isinstance(given[0], str) and _KEY.fullmatch(given[0])
        super().__init__(*([Text(str(given[0]), values)] if is_key else given))

    @property
    def text(self) -> Text:
        given = self.args[0] if self.args else ""
        return given if isinstance(given, Text) else text("errors.verbatim", text=str(self))


class NoDataError(ReldbError):
    """The records that a question needs are not stored, or are too few."""


class BusyError(ReldbError):
    """Another command kept the database for longer than this one would wait."""


class UsageError(ReldbError):
    """The words of a command line do not fit together. The CLI exits 2."""


def suggest(wrong: str, choices: Iterable[str], *, most: int = 12) -> Text:
    """A sentence that offers the choice nearest to a mistyped name, or else lists the choices."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    if not by_folded:
        return text("errors.no-choices")
    if near := get_close_matches(wrong.casefold(), by_folded, n=1, cutoff=0.75):
        return text("errors.did-you-mean", name=by_folded[near[0]])
    names = list(by_folded.values())
    if len(names) > most:
        return text("errors.choose-from.more", names=names[:most], more=len(names) - most)
    return text("errors.choose-from", names=names)
