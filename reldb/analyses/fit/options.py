"""What a user may choose about a fit."""

import math
from dataclasses import dataclass

from reldb.errors import ReldbError
from reldb.selection import EVERYTHING, Selection
from reldb.store.logs.pressure import MAX_GAP_H

USUAL_QUANTILES = (0.001, 0.01, 0.05, 0.5, 0.95, 0.99, 0.999)


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """`by`, `weights`, `counts` and `cluster` name fields or columns."""

    selection: Selection = EVERYTHING
    by: str | None = None
    at: tuple[float, ...] = ()
    quantiles: tuple[float, ...] = USUAL_QUANTILES
    subgroup: int | None = None
    kernel: str = "auto"
    bandwidth: float | None = None
    adaptive: bool = False
    truncated: bool = False
    lower: float | None = None
    upper: float | None = None
    step: float | None = None
    weights: str | None = None
    counts: str | None = None
    cluster: str | None = None
    max_gap_h: float = MAX_GAP_H

    def __post_init__(self) -> None:
        if not all(abs(point) < 1e100 for point in self.at):
            raise ReldbError("--at takes a finite number, in the unit of the values.")
        if not all(0 < level < 1 for level in self.quantiles):
            raise ReldbError("--quantile takes a probability between 0 and 1: 5 % is --quantile 0.05.")
        if self.step is not None and not 0 <= self.step < math.inf:
            raise ReldbError("--step takes the step to which the values were rounded, or 0 for exact values.")
