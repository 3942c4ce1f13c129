"""The options of `survival`, as its computation receives them."""

from collections.abc import Sequence
from dataclasses import dataclass

from reldb.analyses.law.compute import check_age_options


@dataclass(frozen=True, kw_only=True)
class SurvivalOptions:
    step: float | None
    at: float | None
    further: float | None
    b_lives: Sequence[float]
    shape: float | None
    confidence: float

    def __post_init__(self) -> None:
        check_age_options(self.at, self.further)
