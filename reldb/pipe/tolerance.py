"""Tolerances set by reliability (RD 39-30-1167-84), and the least radius of a weld's toe."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtri

from reldb.stats.arrays import Floats


def combined_sd(sensitivities: Floats, sds: Floats, correlation: Floats) -> float:
    """sd² = Σᵢ Σⱼ sᵢ sⱼ sdᵢ sdⱼ rᵢⱼ."""
    parts = sensitivities * sds
    return math.sqrt(max(float(parts @ correlation @ parts), 0))


def cheapest_normal_tails(risk: float, lower_cost: float, upper_cost: float) -> tuple[float, float]:
    """The two tails, `risk` < 0.5 in all, that minimise c_l u_l + c_u u_u: φ(u_l)/φ(u_u) = c_l/c_u."""
    from scipy.optimize import brentq

    def tails(odds: float) -> tuple[float, float]:
        return risk * float(expit(odds)), risk * float(expit(-odds))

    def excess(odds: float) -> float:
        lower, upper = ndtri(tails(odds))
        return float(upper**2 - lower**2) / 2 - (math.log(lower_cost) - math.log(upper_cost))

    return tails(brentq(excess, -600, 600, xtol=1e-13))


@dataclass(frozen=True, eq=False)
class EmpiricalLaw:
    """Sorted values, each with the chance that a further value falls below it: i/(n + 1) for equal weights."""

    values: Floats
    levels: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> "EmpiricalLaw":
        order = np.argsort(values, kind="stable")
        counts = weights[order] / weights.mean()
        return cls(values[order], (counts.cumsum() - counts / 2 + 0.5) / (len(values) + 1))

    @property
    def least_tails(self) -> tuple[float, float]:
        """The smallest lower and upper tail probabilities that the sample can estimate."""
        return float(self.levels[0]), float(1 - self.levels[-1])

    def quantile(self, level: Floats | float) -> Floats:
        return np.asarray(np.interp(level, self.levels, self.values))

    def cheapest_tails(self, risk: float, lower_cost: float, upper_cost: float) -> tuple[float, float]:
        """The cost is piecewise linear in the lower tail, so its minimum has a limit at a sample value."""
        least_lower, least_upper = self.least_tails
        lower = np.clip(np.append(self.levels, self.levels - 1 + risk), least_lower, risk - least_upper)
        costs = upper_cost * self.quantile(1 - risk + lower) - lower_cost * self.quantile(lower)
        best = float(lower[costs.argmin()])
        return best, risk - best


def allowable_concentration(
    cycles: float,
    exponent: float,
    plasticity: float,
    concentration: float,
    strain: float,
    safety_factor: float,
) -> float:
    """α = √(N^−m χ Kσ/(K ε)), from Neuber's rule and the Coffin–Manson law."""
    return math.sqrt(cycles**-exponent * plasticity * concentration / (safety_factor * strain))


def least_toe_radius(offset_mm: float, ovality_pct: float, half_width_mm: float, alpha_min: float) -> float:
    """(4.26 offset + 0.818 ovality + 0.0716 half-width − 0.725 − α_min)/3.756 in mm; 0 if any radius will do."""
    return max(
        (4.26 * offset_mm + 0.818 * ovality_pct + 0.0716 * half_width_mm - 0.725 - alpha_min) / 3.756, 0
    )
