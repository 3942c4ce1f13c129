from dataclasses import dataclass
from typing import Annotated

from reldb.analyses.calc.result import CalcResult


@dataclass(frozen=True, kw_only=True)
class ToleranceResult(CalcResult):
    type: Annotated[str, "Three digits: dependent parameter, two limits, kind of target."]
    target: Annotated[str, "probability, period or safety-factor."]
    side: str
    unit: str | None
    law: str | None = None
    mean: Annotated[float, "After dependence on other parameters, and at the end of the period."]
    sd: Annotated[float | None, "After dependence, and at the end of the period."] = None
    rate: Annotated[float | None, "The change in a unit of the period, after dependence."] = None
    lower: float | None = None
    upper: float | None = None
    lower_q: Annotated[float | None, "The probability of a value below `lower`."] = None
    upper_q: Annotated[float | None, "The probability of a value above `upper`."] = None
    cost: Annotated[float | None, "Of these limits. Only with lower_cost and upper_cost."] = None
    symmetric_cost: Annotated[float | None, "Of limits with equal probabilities beyond them."] = None
    measured: float | None
