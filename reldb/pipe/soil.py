"""A buried pipe as a beam on uneven soil (Pichugin–Makhinko). SI units: N, m, Pa."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

# Above this an expected number of excursions is not a good approximation of a probability.
SMALL_COUNT = 0.1


@dataclass(frozen=True, kw_only=True)
class Bedding:
    bending_stiffness: float
    effective_width: float
    load: float
    subgrade_modulus: float
    spectrum_decay: float
    spectrum_frequency: float
    heterogeneity: float


def ring_inertia(outer_diameter: float, wall: float) -> float:
    """I = π (D⁴ − d⁴)/64."""
    return math.pi * (outer_diameter**4 - (outer_diameter - 2 * wall) ** 4) / 64


def spectral_moments(bed: Bedding) -> dict[int, float]:
    """m_k = ∫ ω^k S dω from 0 to ∞ for k = 0, 2, 4, 6, 8, where the deflection's spectrum is

    S(ω) = α β0² q²/π [1/((ω − θ)² + α²) + 1/((ω + θ)² + α²)]/(EI ω⁴ + b c)².
    """
    decay, peak = bed.spectrum_decay, bed.spectrum_frequency
    support = bed.effective_width * bed.subgrade_modulus
    knee = (support / bed.bending_stiffness) ** 0.25
    # Panels grow geometrically from zero and from the soil's peak; m8 falls off only as 1/ω².
    steps = 2.0 ** np.arange(-4, 60, 0.5)
    low, high = min(knee, decay), 1e13 * max(knee, decay, peak)
    edges = np.concatenate(
        [[0, peak], np.geomspace(low / 16, high, 240), peak + decay * steps, peak - decay * steps]
    )
    edges = np.unique(edges[(edges >= 0) & (edges <= high)])
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    omega = edges[:-1, None] + half * (1 + nodes)
    soil = decay / math.pi * (1 / ((omega - peak) ** 2 + decay**2) + 1 / ((omega + peak) ** 2 + decay**2))
    beam = (bed.heterogeneity * bed.load / (bed.bending_stiffness * omega**4 + support)) ** 2
    return {k: float((omega**k * beam * soil * half * weights).sum()) for k in range(0, 10, 2)}


@dataclass(frozen=True)
class Excursions:
    """How often a random function exceeds its mean by `beta` sds."""

    beta: float
    frequency_per_m: float
    bandwidth: float
    characteristic_maximum: Annotated[float | None, "γ0, in sds. Null for a pipe shorter than one wave."]
    expected_excursions: float
    q: Annotated[float, "`expected_excursions` while that is small, and else 1 − exp(−that)."]
    rice_q: Annotated[float, "Rice's upper bound."]


def excursions(moments: dict[int, float], order: int, beta: float, length: float) -> Excursions:
    """ω = √(m_{j+2}/m_j), B = √(m_{j+4} m_j)/m_{j+2}, γ0 = √(2 ln(ω L/(π B))), Q = exp((γ0² − β²)/2)."""
    frequency = math.sqrt(moments[order + 2] / moments[order])
    bandwidth = math.sqrt(moments[order + 4] * moments[order]) / moments[order + 2]
    maxima = frequency * length / (math.pi * bandwidth)
    expected = maxima * math.exp(-(beta**2) / 2)
    # The probability for a pipe of any length is at least that for one cross-section.
    one_section = math.erfc(beta / math.sqrt(2))
    q, rice_q = (max(_probability(count), one_section) for count in (expected, expected * bandwidth))
    peak = math.sqrt(2 * math.log(maxima)) if maxima >= 1 else None
    return Excursions(beta, frequency, bandwidth, peak, expected, q, max(q, rice_q))


def _probability(count: float) -> float:
    return count if count <= SMALL_COUNT else -math.expm1(-count)
