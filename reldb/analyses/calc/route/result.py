"""What `calc route` returns."""

from dataclasses import dataclass

from reldb.analyses.calc.result import CalcResult


@dataclass(frozen=True)
class Span:
    low: float
    high: float | None


@dataclass(frozen=True, kw_only=True)
class RouteBound:
    """`element_reliability_needed` would give the route its target if every pipe and weld had it.

    `expected_failures` are those at the test, so they take a section case's test loads where it has them.
    """

    reliability: float
    q: float
    expected_failures: Span
    element_reliability_needed: float
    reliability_without_inspection: float


@dataclass(frozen=True, kw_only=True)
class Estimate:
    reliability: float
    q: float
    relative_error: float


@dataclass(frozen=True, kw_only=True)
class RoutePart:
    """The welds' reliabilities are those after inspection."""

    name: str
    line: str | None
    length_km: float
    correlation_length_km: float | None
    welds: float
    pipe_reliability: float
    weld_reliability: float
    rolled_weld_reliability: float | None
    inspected_share: float
    correlated_reliability: float | None
    independent_reliability: float


@dataclass(frozen=True, kw_only=True)
class Storability:
    """How much of a delivery arrived sound, with Clopper and Pearson's 95 % interval."""

    pipes: int
    damaged: int
    share: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class RouteResult(CalcResult):
    """`correlated` is None where a survey gives no correlation length; `estimate` needs a section in every part."""

    _rows = "parts"

    target_reliability: float
    correlated: RouteBound | None
    independent: RouteBound
    estimate: Estimate | None
    parts: tuple[RoutePart, ...]
    storability: Storability | None
