"""What the results of all calculations share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from reldb.results import Outcome, Result


@dataclass(frozen=True, kw_only=True)
class Input:
    """A value of the case, as it was used."""

    key: Annotated[str, "Its place in the case, such as part[2].length."]
    unit: str
    value: Annotated[float, "The fixed value, or the mean of a random one."]
    sd: float | None = None
    law: str | None = None
    low: Annotated[float | None, "Where its law is truncated below."] = None
    high: Annotated[float | None, "Where its law is truncated above."] = None
    source: Annotated[str | None, "The stored records or the grade that it came from."] = None
    count: Annotated[int | None, "The size of its sample; for a log, the effective number of readings."] = (
        None
    )
    default: Annotated[bool, "Whether the case left it to the default."] = False


@dataclass(frozen=True, kw_only=True)
class CalcResult(Result):
    calculation: str = ""
    title: str | None = None
    verdict: Annotated[Outcome | None, "Null where the case sets no target."]
    inputs: tuple[Input, ...] = ()
    case: Annotated[dict[str, Any] | None, "The case with its section files put in place, for a rerun."] = (
        None
    )

    def given(self, key: str) -> float:
        """The value of an input, in its working unit."""
        return next(item.value for item in self.inputs if item.key == key)


def verdict_of(met: bool) -> Outcome:
    return "met" if met else "not-met"


def verdict_between(q_low: float, q_high: float, target_reliability: float) -> Outcome:
    """A target inside the range of the failure probability is undecided."""
    # A q equal to its target meets it. The margin allows for the rounding error of 1 − target.
    permitted = (1 - target_reliability) * (1 + 1e-9)
    return "met" if q_high <= permitted else "not-met" if q_low > permitted else "undecided"


def worst(verdicts: Iterable[Outcome]) -> Outcome:
    return max(verdicts, key=("met", "undecided", "not-met").index)
