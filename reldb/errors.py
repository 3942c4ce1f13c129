"""Refusals: what was wrong, and how to put it right."""

from collections.abc import Iterable


class ReldbError(Exception):
    """A request that cannot be met. The message names the cause and the cure; the CLI exits 1."""


class NoDataError(ReldbError):
    """The records that a question needs are not stored, or are too few."""


class BusyError(ReldbError):
    """Another command kept the database for longer than this one would wait."""


def suggest(wrong: str, choices: Iterable[str], *, most: int = 12) -> str:
    """A sentence that offers the choice nearest to a mistyped name, or else lists the choices."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    if not by_folded:
        return "There are none."
    if near := get_close_matches(wrong.casefold(), by_folded, n=1, cutoff=0.75):
        return f"Did you mean {by_folded[near[0]]!r}?"
    names = list(by_folded.values())
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return f"Choose from: {', '.join(names[:most])}{more}."
