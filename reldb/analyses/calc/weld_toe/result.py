from dataclasses import dataclass
from typing import Annotated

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
    quantile: Annotated[float, "The normal quantile of the reliability."]
    coefficients_of_variation: dict[str, float]
    alpha: Annotated[float, "The allowable stress concentration at the means."]
    alpha_min: Annotated[float, "The allowable stress concentration at that reliability."]
    radius_min_mm: Annotated[float, "The least radius for alpha_min."]
    published: PublishedToe
    governing_radius_mm: Annotated[float, "The greater of radius_min_mm and the published one."]
    toe_radius_mm: Annotated[float | None, "The measured radius, if the case gives one."]
