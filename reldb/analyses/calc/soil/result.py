"""What `calc soil` returns."""

from dataclasses import dataclass

from reldb.analyses.calc.result import CalcResult


@dataclass(frozen=True, kw_only=True)
class Check:
    """`q` is the expected number of excursions while that is small, and else 1 − exp(−number)."""

    beta: float
    frequency_per_m: float
    bandwidth: float
    characteristic_maximum: float | None
    expected_excursions: float
    q: float
    rice_q: float


@dataclass(frozen=True, kw_only=True)
class Strength(Check):
    moment_sd_knm: float


@dataclass(frozen=True, kw_only=True)
class Stiffness(Check):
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
    """`spectral_moments` are in metres: m_k has the unit m^(2−k)."""

    _rows = "lengths"

    length_m: float
    bending_stiffness_knm2: float
    section_modulus_cm3: float
    target_reliability: float | None
    spectral_moments: dict[str, float]
    strength: Strength
    stiffness: Stiffness
    lengths: tuple[AtLength, ...]
