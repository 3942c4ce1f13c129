from dataclasses import dataclass
from typing import Annotated

from reldb.analyses.calc.result import CalcResult
from reldb.pipe.soil import Excursions


@dataclass(frozen=True, kw_only=True)
class Strength(Excursions):
    moment_sd_knm: float


@dataclass(frozen=True, kw_only=True)
class Stiffness(Excursions):
    deflection_sd_mm: float


@dataclass(frozen=True, kw_only=True)
class AtLength:
    length_m: float
    strength_q: float
    strength_rice_q: float
    stiffness_q: float
    stiffness_rice_q: float


@dataclass(frozen=True, kw_only=True)
class SoilResult(CalcResult):
    _rows = "lengths"

    length_m: float
    bending_stiffness_knm2: float
    section_modulus_cm3: float
    target_reliability: float | None
    spectral_moments: Annotated[dict[str, float], "Of the deflection. mk is in metres to the power 2 − k."]
    strength: Annotated[Strength, "Yield in bending."]
    stiffness: Annotated[Stiffness, "Deflection beyond its limit."]
    lengths: Annotated[tuple[AtLength, ...], "For the case's `lengths`, or 0.1 to 10 times its length."]
