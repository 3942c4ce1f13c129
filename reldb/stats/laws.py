"""The parametric laws. In each, z = (y − location)/spread has a standard law, where y is x or ln x.

exponential   y = ln x, smallest extreme value, location = −ln rate, spread = 1
weibull       y = ln x, smallest extreme value, location = ln scale, spread = 1/shape
lognormal     y = ln x, normal, location = μ, spread = σ
normal        y = x, normal, location = mean, spread = sd
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reldb.stats.arrays import Floats
from reldb.stats.distribution import Distribution
from reldb.stats.standard_laws import LARGEST_EXPONENT, SmallestExtreme, StandardNormal, normal_pdf

LawName = Literal["exponential", "normal", "lognormal", "weibull"]
LAW_NAMES: tuple[LawName, ...] = ("exponential", "normal", "lognormal", "weibull")
# A normal law that puts more than this share of lives under 0 is not valid as a law of life.
NEGATIVE_SHARE = 0.01

# Above this cumulative hazard the incomplete gamma function underflows.
_FAR_TAIL = 500


def standard_of(name: LawName) -> SmallestExtreme | StandardNormal:
    return SmallestExtreme() if name in ("exponential", "weibull") else StandardNormal()


@dataclass(frozen=True)
class Law(Distribution):
    """A law in location-scale form. A life, mean or sd too great for a float is returned as infinity."""

    name: LawName
    location: float
    spread: float

    @classmethod
    def of_moments(cls, name: LawName, mean: float, sd: float) -> Self:
        """The normal, lognormal or Weibull law with this mean and sd.

        Lognormal: σ² = ln(1 + sd²/mean²). Weibull: the shape k solves Γ(1 + 2/k)/Γ(1 + 1/k)² = 1 + sd²/mean².
        """
        if name == "normal":
            return cls(name, mean, sd)
        log_ratio = math.log1p((sd / mean) ** 2)
        if name == "lognormal":
            return cls(name, math.log(mean) - log_ratio / 2, math.sqrt(log_ratio))
        from scipy.optimize import brentq

        # The root is sought in 1/k, where the bracket holds however small the scatter is.
        spread = brentq(
            lambda x: special.gammaln(1 + 2 * x) - 2 * special.gammaln(1 + x) - log_ratio, 0, 100, xtol=1e-15
        )
        return cls("weibull", math.log(mean) - math.lgamma(1 + spread), spread)

    @property
    def standard(self) -> SmallestExtreme | StandardNormal:
        return standard_of(self.name)

    @property
    def parameters(self) -> dict[str, float]:
        if isinstance(self.standard, SmallestExtreme):
            return {"shape": 1 / self.spread, "scale": math.exp(self.location)}
        names = ("mean", "sd") if self.name == "normal" else ("log_mean", "log_sd")
        return dict(zip(names, (self.location, self.spread), strict=True))

    @np.errstate(divide="ignore")
    def z(self, x: ArrayLike) -> Any:
        points = np.asarray(x, float)
        y = points if self.name == "normal" else np.log(np.maximum(points, 0))
        return (y - self.location) / self.spread

    def _x(self, z: Floats) -> Floats:
        y = self.location + self.spread * z
        return y if self.name == "normal" else np.exp(np.minimum(y, LARGEST_EXPONENT))

    def pdf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, float)
        if self.name == "normal":
            return normal_pdf(self.z(points)) / self.spread
        return np.where(points > 0, np.exp(self.log_pdf(np.where(points > 0, points, 1.0))), 0.0)

    def log_pdf(self, x: Floats) -> Floats:
        standard = self.standard.density_terms(self.z(x))[0]
        return np.asarray(standard - math.log(self.spread) - (0 if self.name == "normal" else np.log(x)))

    def cdf(self, x: ArrayLike) -> Floats:
        return np.asarray(self.standard.cdf(self.z(x)))

    def sf(self, x: ArrayLike) -> Floats:
        """The reliability R."""
        return np.asarray(self.standard.sf(self.z(x)))

    def knots(self) -> Floats:
        return self._x(self.standard.knots())

    @np.errstate(divide="ignore")
    def quantile(self, probability: ArrayLike) -> Floats:
        below = np.asarray(probability, dtype=float)
        return self._x(np.where(below <= 0.5, self.standard.quantile(below), self.standard.isf(1 - below)))

    @np.errstate(over="ignore")
    def age_of(self, y: float) -> float:
        return y if self.name == "normal" else float(np.exp(y))

    def cumulative_hazard(self, age: ArrayLike) -> Any:
        """H = −ln R."""
        return 0.0 - self.standard.log_sf(self.z(age))

    def further_reliability(self, age: float, further: float) -> float:
        """R(age + further)/R(age), which stays defined where both have underflowed."""
        reached = self.cumulative_hazard(age)
        return math.exp(reached - self.cumulative_hazard(age + further)) if reached < 1e300 else 0.0

    @np.errstate(all="ignore")
    def hazard(self, age: float) -> float:
        if isinstance(self.standard, SmallestExtreme):
            shape, scale = 1 / self.spread, np.exp(self.location)
            return float(shape / scale * (age / scale) ** (shape - 1))
        if self.name == "normal":
            return float(self.standard.hazard(self.z(age)) / self.spread)
        return float(self.standard.hazard(self.z(age)) / (self.spread * age)) if age else 0.0

    def density(self, age: float) -> float:
        """f = h R. Unlike `pdf`, at age 0 it is the limit from above."""
        reliability = float(self.sf(age))
        return self.hazard(age) * reliability if reliability else 0.0

    def b_life_y(self, failed: float) -> float:
        """`b_life` on the scale of y."""
        return self.location + self.spread * float(self.standard.quantile(failed))

    def b_life(self, failed: float) -> float:
        """The age by which this share has failed."""
        return self.age_of(self.b_life_y(failed))

    def mean_y(self) -> float:
        """The mean life on the scale of y."""
        if self.name == "normal":
            return self.location
        if self.name == "lognormal":
            return self.location + self.spread**2 / 2
        return self.location + math.lgamma(1 + self.spread)

    def mean(self) -> float:
        return self.age_of(self.mean_y())

    @np.errstate(over="ignore")
    def sd(self) -> float:
        if self.name == "normal":
            return self.spread
        excess = math.lgamma(1 + 2 * self.spread) - 2 * math.lgamma(1 + self.spread)
        return self.mean() * math.sqrt(
            np.expm1(self.spread**2 if self.name == "lognormal" else max(excess, 0))
        )

    @np.errstate(all="ignore")
    def mean_residual(self, age: float) -> float:
        """∫ R(t) dt/R(age) from `age` on: the mean life left to a unit that has reached it."""
        z, spread = float(self.z(age)), self.spread
        if self.name == "normal":
            return spread * float(self.standard.hazard(z) - z if z < 1e4 else 1 / np.float64(z))
        if self.name == "exponential" or not age:
            return self.mean()
        if self.name == "lognormal" and z > 0:
            ratio = special.erfcx((z - spread) / math.sqrt(2)) / special.erfcx(z / math.sqrt(2))
            return age * float(ratio - 1)
        if self.name == "lognormal":
            return self.mean() * float(special.ndtr(spread - z) / special.ndtr(-z)) - age
        hazard = float(self.cumulative_hazard(age))
        if hazard < 1e-16:  # H may have underflowed; R is 1 to rounding
            return self.mean() - age
        if hazard < _FAR_TAIL:
            return self.mean() * float(special.gammaincc(spread, hazard)) * math.exp(hazard)
        series = np.cumprod((spread - np.arange(1, 30)) / hazard)
        return age * spread / hazard * float(1 + series.sum())
