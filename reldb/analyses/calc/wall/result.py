"""What `calc wall` returns."""

from dataclasses import dataclass
from typing import Annotated

from reldb.analyses.calc.result import CalcResult


@dataclass(frozen=True)
class Stress:
    mean_mpa: float
    sd_mpa: float


@dataclass(frozen=True)
class PublishedCheck:
    resistance: Stress
    beta: float | None
    q: float


@dataclass(frozen=True, kw_only=True)
class WallResult(CalcResult):
    wall_mm: float
    required_wall_mm: Annotated[float | None, "Null where axial compression alone uses up the resistance."]
    wall_sufficient: bool
    resistance: Annotated[Stress, "The design resistance R1."]
    axial_stress_mpa: Annotated[float, "The mean, negative under compression."]
    biaxial_factor: Annotated[float, "ψ, which reduces R1 under axial compression."]
    stresses: Annotated[dict[str, Stress], "hoop, axial and mises."]
    governing_stress: Annotated[str, "The one of `stresses` with the highest mean."]
    beta: float | None
    q: Annotated[float, "The probability that this stress exceeds R1."]
    permitted_q: float | None
    published: Annotated[PublishedCheck, "With ψ(σh) R1 for R1, which counts the hoop stress twice."]
