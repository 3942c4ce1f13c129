from dataclasses import dataclass
from typing import Annotated

from reldb.analyses.calc.result import CalcResult
from reldb.pipe.section import Margin
from reldb.results import Outcome


@dataclass(frozen=True, kw_only=True)
class Chance:
    """A failure probability by importance sampling."""

    q: Annotated[float | None, "The failure probability. Null if failure was neither found nor excluded."]
    q_low: Annotated[float | None, "The low end of the computation's 95 % interval."]
    q_high: Annotated[float | None, "The high end of that interval."]
    relative_error: Annotated[float | None, "The half-width of that interval, as a share of q."]
    trusted: Annotated[bool, "Whether the sampling converged."]
    verdict: Outcome


@dataclass(frozen=True, kw_only=True)
class Condition(Chance):
    element: Annotated[str, "weld or base-metal."]
    loads: Annotated[str, "stated or test."]


@dataclass(frozen=True, kw_only=True)
class ProfilePoint(Chance):
    distance_km: float
    pressure_profile: Annotated[float, "The share of the station's pressure here."]
    temperature_profile: Annotated[float, "The share of its temperature difference here."]


@dataclass(frozen=True, kw_only=True)
class Form:
    """The first-order reliability method."""

    beta: float
    q: float
    shares: Annotated[dict[str, float], "Each random input's share of the variance."]
    design_point: Annotated[dict[str, float], "The likeliest failing values, in the units of `inputs`."]


@dataclass(frozen=True, kw_only=True)
class SectionResult(Chance, CalcResult):
    """`q` is for the stated loads and defect factor."""

    _rows = "conditions"

    verdict: Annotated[Outcome, "The worst over all conditions and profile points."]
    reliability: Annotated[float | None, "1 − q."]
    beta: Annotated[float | None, "−Φ⁻¹(q)."]
    samples: Annotated[int, "The number of draws."]
    seed: int
    target_reliability: float
    defect_form: str
    strength_mpa: Annotated[float, "Rw, the mean yield strength reduced for defects."]
    hoop_stress_mpa: float
    linearised: Annotated[Margin, "The weakest of `margins`."]
    margins: Annotated[tuple[Margin, ...], "For each fibre, and for the hoop stress."]
    form: Annotated[Form | None, "Null if the search for the design point does not converge."]
    hoop_check: Annotated[Margin, "Yield strength against hoop stress alone."]
    published: Annotated[tuple[Margin, ...], "Each fibre by R 301-77's program, which is unsafe."]
    conditions: Annotated[tuple[Condition, ...], "The weld and the base metal under each load."]
    profile: Annotated[tuple[ProfilePoint, ...], "Points along the line. Empty without [profile]."]
