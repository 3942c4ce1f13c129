"""Estimates held against the user's targets."""

from dataclasses import dataclass
from typing import Literal

from reldb.results import Outcome


@dataclass(frozen=True)
class Verdict:
    """`low` and `high` are the 95 % interval of `value`. A `case` has its numbers in its own result."""

    measure: Literal["rate", "q", "years", "case"]
    subject: str | None
    target: float | None
    value: float | None
    low: float | None
    high: float | None
    outcome: Outcome
    extrapolated: bool = False


def at_most(target: float, low: float | None, high: float | None) -> Outcome:
    """Decided only when the whole range lies on one side of the target."""
    if high is not None and high <= target:
        return "met"
    return "not-met" if low is not None and low > target else "undecided"
