"""The options of `fit`, as its computation takes them. The declaration has their defaults and limits."""

from dataclasses import dataclass

from reldb.selection import Selection


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """`by`, `weights`, `counts` and `cluster` name fields or columns."""

    selection: Selection
    by: str | None
    at: tuple[float, ...]
    quantiles: tuple[float, ...]
    subgroup: int | None
    kernel: str
    bandwidth: float | None
    adaptive: bool
    truncated: bool
    lower: float | None
    upper: float | None
    step: float | None
    weights: str | None
    counts: str | None
    cluster: str | None
    max_gap_h: float
