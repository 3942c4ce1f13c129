"""An axial surface crack of constant length: when it fails, and how fast it deepens. MPa and mm.

Shchipachev, "Обеспечение надежности нефтегазовых объектов" poses the problem but gives no formulas.
These are from fracture mechanics: NG-18 collapse, Newman and Raju's geometry factor, and Paris' law.
"""

import math
from dataclasses import dataclass

import numpy as np

from reldb.pipe.stress import hoop_stress
from reldb.stats.arrays import Floats

_NEWMAN_RAJU_DEEPEST = 0.8


def newman_raju(depth: Floats, length: float, wall: float) -> Floats:
    """Y in K = Y σ √(π a) for a semi-elliptical surface crack in a wide plate under tension.

    Newman and Raju's fit for a/c ≤ 2 and a/t ≤ 0.8, c being half the length. The greater of the
    values at the deepest point and at the surface is taken.
    """
    aspect, through = 2 * depth / length, (depth / wall) ** 2
    long = aspect <= 1
    ratio = np.where(long, aspect, 1 / np.maximum(aspect, 1))
    root = np.sqrt(ratio)
    m1 = np.where(long, 1.13 - 0.09 * ratio, root * (1 + 0.04 * ratio))
    m2 = np.where(long, -0.54 + 0.89 / (0.2 + ratio), 0.2 * ratio**4)
    m3 = np.where(long, 0.5 - 1 / (0.65 + ratio) + 14 * (1 - ratio) ** 24, -0.11 * ratio**4)
    at_surface = np.where(long, (1.1 + 0.35 * through) * root, 1.1 + 0.35 * ratio * through)
    worst = np.maximum(at_surface, np.where(long, 1, root))
    return np.asarray((m1 + m2 * through + m3 * through**2) * worst / np.sqrt(1 + 1.464 * ratio**1.65))


@dataclass(frozen=True, kw_only=True)
class CrackedPipe:
    """`toughness` is in MPa·√m. Without a `geometry_factor`, Y is Newman and Raju's."""

    outer_diameter: float
    wall: float
    flow_stress: float
    toughness: float
    length: float
    geometry_factor: float | None = None

    @property
    def hoop_per_pressure(self) -> float:
        return float(hoop_stress(1.0, self.outer_diameter, self.wall))

    @property
    def deepest(self) -> float:
        """The greatest depth for which Y is known."""
        return self.wall if self.geometry_factor else min(_NEWMAN_RAJU_DEEPEST * self.wall, self.length)

    @property
    def bulging(self) -> float:
        """Folias' M = √(1 + 0.6275 z − 0.003375 z²) for z = L²/(D t) ≤ 50, else 3.3 + 0.032 z."""
        z = self.length**2 / (self.outer_diameter * self.wall)
        return math.sqrt(1 + 0.6275 * z - 0.003375 * z * z) if z <= 50 else 3.3 + 0.032 * z

    def shape(self, depth: Floats) -> Floats:
        if self.geometry_factor:
            return np.full_like(depth, self.geometry_factor)
        return newman_raju(depth, self.length, self.wall)

    def intensity_per_stress(self, depth: Floats) -> Floats:
        """Y √(π a), with a in metres."""
        return self.shape(depth) * np.sqrt(math.pi * depth / 1000)

    def collapse_pressure(self, depth: Floats) -> Floats:
        """NG-18: σh = flow (1 − a/t)/(1 − a/(t M))."""
        left = 1 - depth / self.wall
        return self.flow_stress * left / (1 - (1 - left) / self.bulging) / self.hoop_per_pressure

    def fracture_pressure(self, depth: Floats) -> Floats:
        """Y σh √(π a) = toughness."""
        with np.errstate(divide="ignore"):
            return self.toughness / self.intensity_per_stress(depth) / self.hoop_per_pressure

    def failure_pressure(self, depth: Floats) -> Floats:
        return np.minimum(self.collapse_pressure(depth), self.fracture_pressure(depth))

    def mode(self, depth: float) -> str:
        """What limits a `failing_depth`: collapse, fracture, or the end of the range where Y is known."""
        if depth == self.deepest:
            return "range"
        at = np.array(depth)
        return "collapse" if self.collapse_pressure(at) <= self.fracture_pressure(at) else "fracture"

    def failing_depth(self, pressure: float) -> float:
        """The least depth that fails at this pressure; `deepest` if none does where Y is known."""
        low, high = 0.0, self.deepest
        # Successively finer grids are searched, because bisection could miss the first of two crossings.
        for _ in range(6):
            depths = np.linspace(low, high, 513)
            failing = np.flatnonzero(self.failure_pressure(depths) <= pressure)
            if not len(failing):
                return high
            if failing[0] == 0:
                return low
            low, high = map(float, depths[failing[0] - 1 : failing[0] + 1])
        return high


def growth_years(
    pipe: CrackedPipe, start: float, end: float, coefficient: float, exponent: float, damage_per_year: float
) -> tuple[Floats, Floats]:
    """Depths from `start` to `end`, and the years to reach each, by da/dN = C (Y Δσh √(π a))^m, a in metres.

    `damage_per_year` is Σ n Δp^m over a year's cycles.
    """
    edges = np.geomspace(start, end, 65)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    intensity = pipe.hoop_per_pressure * pipe.intensity_per_stress(edges[:-1, None] + half * (1 + nodes))
    steps = (half * weights / 1000 / (coefficient * damage_per_year * intensity**exponent)).sum(axis=1)
    return edges, np.append(0, steps.cumsum())
