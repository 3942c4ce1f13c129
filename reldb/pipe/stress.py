"""Membrane stresses in a buried, axially restrained pipe, in MPa."""

import numpy as np
from numpy.typing import ArrayLike

from reldb.choices import StressModel
from reldb.stats.arrays import Floats

YOUNG_MODULUS_MPA = 206_000.0
EXPANSION_PER_K = 1.2e-5
POISSON_RATIO = 0.3


def hoop_stress(pressure_mpa: ArrayLike, outer_diameter_mm: float, wall_mm: float) -> Floats:
    """σh = p (D − 2t)/(2t)"""
    return np.asarray(np.multiply(pressure_mpa, (outer_diameter_mm - 2 * wall_mm) / (2 * wall_mm)))


def axial_stress(hoop_mpa: ArrayLike, warming_k: ArrayLike) -> Floats:
    """σa = μ σh − α E ΔT, where ΔT is the temperature less the tie-in temperature. Tension is positive."""
    thermal = EXPANSION_PER_K * YOUNG_MODULUS_MPA * np.asarray(warming_k, dtype=float)
    return np.asarray(POISSON_RATIO * np.asarray(hoop_mpa, dtype=float) - thermal)


def mises_stress(hoop_mpa: ArrayLike, axial_mpa: ArrayLike) -> Floats:
    """σ = √(σh² − σh σa + σa²)"""
    hoop, axial = np.asarray(hoop_mpa, dtype=float), np.asarray(axial_mpa, dtype=float)
    return np.asarray(np.sqrt(hoop * hoop - hoop * axial + axial * axial))


def governing_stress(hoop_mpa: Floats, warming_k: Floats, model: StressModel) -> Floats:
    """The hoop stress, von Mises' or the greater of the two; the hoop stress wherever ΔT is NaN."""
    if model == "hoop":
        return hoop_mpa
    mises = mises_stress(hoop_mpa, axial_stress(hoop_mpa, warming_k))
    return np.fmax(hoop_mpa, mises) if model == "greater" else np.where(np.isnan(mises), hoop_mpa, mises)
