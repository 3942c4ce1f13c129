"""The wall that a pressure requires, and the probability that a given wall is overstressed. MPa and mm.

Source: Shchipachev, "Обеспечение надежности нефтегазовых объектов".
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from reldb.pipe.stress import hoop_stress, mises_stress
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
class Spread:
    """A mean and an sd with divisor N."""

    mean: float
    sd: float


@dataclass(frozen=True, kw_only=True)
class WallCheck:
    """`required_wall` is None where axial compression alone reaches the resistance."""

    resistance: Spread
    pressure: float
    axial: float
    biaxial_factor: float
    required_wall: float | None
    stresses: dict[str, Spread]
    governing: str
    beta: float
    q: float
    published_resistance: Spread
    published_beta: float
    published_q: float


def biaxial_factor(stress: Floats | float, resistance: Floats | float) -> Floats:
    """ψ = √(1 − 0.75 (σ/R1)²) − 0.5 σ/R1, negative past σ = R1 and constant once the root is not real."""
    ratio = np.minimum(np.abs(stress) / np.maximum(resistance, 1e-9), 0.75**-0.5)
    return np.asarray(np.sqrt(np.maximum(1 - 0.75 * ratio**2, 0)) - 0.5 * ratio)


def check_wall(
    design: WallDesign, tensile: Floats, pressure: Floats, heating: Floats, weights: Floats
) -> WallCheck:
    """From samples that broadcast together with their `weights`.

    R1 = tensile × service factor/(material factor × importance factor); the wall is n p̄ D/(2 (ψ R̄1 + n p̄));
    q = Φ(−(R̄1 − mean load)/√(var R1 + var load)) for the stress with the greatest mean.
    """

    def spread(values: Floats) -> Spread:
        full = np.broadcast_to(values, weights.shape)
        if np.ptp(full) == 0:
            return Spread(float(full.flat[0]), 0.0)
        mean = float(np.average(full, weights=weights))
        return Spread(mean, math.sqrt(np.average((full - mean) ** 2, weights=weights)))

    resistances = tensile * design.service_factor / (design.material_factor * design.importance_factor)
    hoop = hoop_stress(design.load_factor * pressure, design.outer_diameter, design.wall)
    axial = design.poisson_ratio * hoop - design.expansion * design.modulus * heating
    mises = mises_stress(hoop, axial)
    stresses = {"hoop": spread(hoop), "axial": spread(np.abs(axial)), "mises": spread(mises)}
    governing = max(stresses, key=lambda name: stresses[name].mean)
    resistance, mean_axial, mean_pressure = spread(resistances), spread(axial).mean, spread(pressure).mean
    factor = max(float(biaxial_factor(min(mean_axial, 0), resistance.mean)), 0.0)
    load = design.load_factor * mean_pressure
    required_wall = load * design.outer_diameter / (2 * (factor * resistance.mean + load)) if factor else None
    published = spread(biaxial_factor(hoop, resistances) * resistances)
    stress = stresses[governing]
    beta, published_beta = (
        reliability_index(given.mean - stress.mean, math.hypot(given.sd, stress.sd))
        for given in (resistance, published)
    )
    return WallCheck(
        resistance=resistance,
        pressure=mean_pressure,
        axial=mean_axial,
        biaxial_factor=factor,
        required_wall=required_wall,
        stresses=stresses,
        governing=governing,
        beta=beta,
        q=float(ndtr(-beta)),
        published_resistance=published,
        published_beta=published_beta,
        published_q=float(ndtr(-published_beta)),
    )
