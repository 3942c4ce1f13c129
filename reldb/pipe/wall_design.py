"""The wall that a pressure requires, and the probability that a given wall is overstressed. MPa and mm.

Source: Shchipachev, "Обеспечение надежности нефтегазовых объектов".
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.special import ndtr

from reldb.pipe.stress import hoop_stress, mises_stress
from reldb.results import finite
from reldb.stats.arrays import Floats
from reldb.stats.interference import reliability_index


@dataclass(frozen=True, kw_only=True)
class WallDesign:
    outer_diameter: float
    wall: float
    modulus: float
    expansion: float
    poisson_ratio: float
    service_factor: float
    material_factor: float
    importance_factor: float
    load_factor: float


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
class WallCheck:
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


def biaxial_factor(stress: Floats | float, resistance: Floats | float) -> Floats:
    """ψ = √(1 − 0.75 (σ/R1)²) − 0.5 σ/R1, negative past σ = R1 and constant once the root is not real."""
    ratio = np.minimum(np.abs(stress) / np.maximum(resistance, 1e-9), 0.75**-0.5)
    return np.asarray(np.sqrt(np.maximum(1 - 0.75 * ratio**2, 0)) - 0.5 * ratio)


def check_wall(
    design: WallDesign,
    tensile: Floats,
    pressure: Floats,
    heating: Floats,
    weights: Floats,
    permitted_q: float | None,
) -> WallCheck:
    """From samples that broadcast together with their `weights`.

    R1 = tensile × service factor/(material factor × importance factor); the wall is n p̄ D/(2 (ψ R̄1 + n p̄));
    q = Φ(−(R̄1 − mean load)/√(var R1 + var load)) for the stress with the greatest mean. Each sd has divisor N.
    """

    def spread(values: Floats) -> Stress:
        full = np.broadcast_to(values, weights.shape)
        if np.ptp(full) == 0:
            return Stress(float(full.flat[0]), 0.0)
        mean = float(np.average(full, weights=weights))
        return Stress(mean, math.sqrt(np.average((full - mean) ** 2, weights=weights)))

    resistances = tensile * design.service_factor / (design.material_factor * design.importance_factor)
    hoop = hoop_stress(design.load_factor * pressure, design.outer_diameter, design.wall)
    axial = design.poisson_ratio * hoop - design.expansion * design.modulus * heating
    mises = mises_stress(hoop, axial)
    stresses = {"hoop": spread(hoop), "axial": spread(np.abs(axial)), "mises": spread(mises)}
    governing = max(stresses, key=lambda name: stresses[name].mean_mpa)
    resistance, mean_axial = spread(resistances), spread(axial).mean_mpa
    factor = max(float(biaxial_factor(min(mean_axial, 0), resistance.mean_mpa)), 0.0)
    load = design.load_factor * spread(pressure).mean_mpa
    required = load * design.outer_diameter / (2 * (factor * resistance.mean_mpa + load)) if factor else None
    published = spread(biaxial_factor(hoop, resistances) * resistances)
    stress = stresses[governing]
    beta, published_beta = (
        reliability_index(given.mean_mpa - stress.mean_mpa, math.hypot(given.sd_mpa, stress.sd_mpa))
        for given in (resistance, published)
    )
    return WallCheck(
        wall_mm=design.wall,
        required_wall_mm=required,
        wall_sufficient=required is not None and design.wall >= required,
        resistance=resistance,
        axial_stress_mpa=mean_axial,
        biaxial_factor=factor,
        stresses=stresses,
        governing_stress=governing,
        beta=finite(beta),
        q=float(ndtr(-beta)),
        permitted_q=permitted_q,
        published=PublishedCheck(published, finite(published_beta), float(ndtr(-published_beta))),
    )
