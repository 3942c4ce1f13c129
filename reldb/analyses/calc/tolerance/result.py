"""What `calc tolerance` returns."""

from dataclasses import dataclass

from reldb.analyses.calc.result import CalcResult


@dataclass(frozen=True, kw_only=True)
class ToleranceResult(CalcResult):
    """`type` has three digits: dependent parameter, two limits, and the kind of `target`.

    `mean` and `sd` allow for the parameters that this one depends on, and for the period where there is one.
    `lower_q` and `upper_q` are the chances of lying beyond each limit.
    """

    type: str
    target: str
    side: str
    unit: str | None
    law: str | None = None
    mean: float
    sd: float | None = None
    rate: float | None = None
    lower: float | None = None
    upper: float | None = None
    lower_q: float | None = None
    upper_q: float | None = None
    cost: float | None = None
    symmetric_cost: float | None = None
    measured: float | None
