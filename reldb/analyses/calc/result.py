"""What the results of all calculations share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from reldb.analyses.calc.case import Input
from reldb.results import Result

Verdict = Literal["met", "not-met", "undecided"]
# Keys that the top of any case may hold.
COMMON_KEYS = ("calculation", "title")


@dataclass(frozen=True, kw_only=True)
class CalcResult(Result):
    """`case` is all that a rerun needs. `verdict` is None where the case sets no target."""

    calculation: str = ""
    title: str | None = None
    verdict: Verdict | None
    inputs: tuple[Input, ...] = ()
    case: dict[str, Any] | None = None

    def given(self, key: str) -> float:
        """The value of an input, in its working unit."""
        return next(item.value for item in self.inputs if item.key == key)


def verdict_of(met: bool) -> Verdict:
    return "met" if met else "not-met"


def verdict_between(q_low: float, q_high: float, target_reliability: float) -> Verdict:
    """A target inside the range of the failure probability is undecided."""
    # 1 − 0.999 is not 0.001 in binary, and a figure that equals its target meets it.
    permitted = (1 - target_reliability) * (1 + 1e-9)
    return "met" if q_high <= permitted else "not-met" if q_low > permitted else "undecided"


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=("met", "undecided", "not-met").index)
