"""What `calc weld-toe` returns."""

from dataclasses import dataclass

from reldb.analyses.calc.result import CalcResult


@dataclass(frozen=True)
class PublishedToe:
    """The standard's formula for the sd is illegible, and this one is rebuilt from its printed result."""

    alpha_min: float
    radius_min_mm: float
    reconstruction: bool = True


@dataclass(frozen=True, kw_only=True)
class WeldToeResult(CalcResult):
    reliability: float
    quantile: float
    coefficients_of_variation: dict[str, float]
    alpha: float
    alpha_min: float
    radius_min_mm: float
    published: PublishedToe
    governing_radius_mm: float
    toe_radius_mm: float | None
