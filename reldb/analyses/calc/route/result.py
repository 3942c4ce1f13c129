from dataclasses import dataclass
from typing import Annotated

from reldb.analyses.calc.result import CalcResult
from reldb.pipe.route import Estimate


@dataclass(frozen=True)
class Span:
    low: float
    high: float | None


@dataclass(frozen=True, kw_only=True)
class RouteBound:
    reliability: float
    q: float
    expected_failures: Annotated[
        Span, "At the test: from Q to Q/(1 − Q), for the route's Q under test loads."
    ]
    element_reliability_needed: Annotated[float, "What each pipe and weld needs to meet the target."]
    reliability_without_inspection: float


@dataclass(frozen=True, kw_only=True)
class RoutePart:
    name: str
    line: str | None
    length_km: float
    correlation_length_km: float | None
    welds: float
    pipe_reliability: float
    weld_reliability: Annotated[float, "After inspection."]
    rolled_weld_reliability: Annotated[float | None, "After inspection."]
    inspected_share: float
    correlated_reliability: float | None
    independent_reliability: float


@dataclass(frozen=True, kw_only=True)
class Storability:
    """The undamaged share of a delivery, with Clopper and Pearson's 95 % interval."""

    pipes: int
    damaged: int
    share: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class RouteResult(CalcResult):
    _rows = "parts"

    target_reliability: float
    correlated: Annotated[RouteBound | None, "The upper bound. Null if a survey gives no correlation length."]
    independent: Annotated[RouteBound, "The lower bound, with every pipe and weld independent."]
    estimate: Annotated[
        Estimate | None, "Null unless `correlated` is known and every part has a section case."
    ]
    parts: tuple[RoutePart, ...]
    storability: Annotated[Storability | None, "Null without [delivery]."]
