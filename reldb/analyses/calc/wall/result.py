"""What `calc wall` returns."""

from dataclasses import dataclass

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
    """`required_wall_mm` is None where axial compression alone uses up the resistance."""

    wall_mm: float
    required_wall_mm: float | None
    wall_sufficient: bool
    resistance: Stress
    axial_stress_mpa: float
    biaxial_factor: float
    stresses: dict[str, Stress]
    governing_stress: str
    beta: float | None
    q: float
    permitted_q: float | None
    published: PublishedCheck
