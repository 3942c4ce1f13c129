"""Four laws of life. In each, z = (y − location)/spread has a standard law, where y is age or its logarithm.

exponential   y = ln t, smallest extreme value, location = −ln rate, spread = 1
weibull       y = ln t, smallest extreme value, location = ln scale, spread = 1/shape
lognormal     y = ln t, normal, location = μ, spread = σ
normal        y = t, normal, location = mean, spread = sd
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

LawName = Literal["exponential", "normal", "lognormal", "weibull"]
LAW_NAMES: tuple[LawName, ...] = ("exponential", "normal", "lognormal", "weibull")
# A normal law that puts more than this share of lives under 0 is no law of life.
NEGATIVE_SHARE = 0.01

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2
# Beyond this cumulative hazard the incomplete gamma function underflows.
_FAR_TAIL = 500


class Extreme:
    """S(z) = exp(−e^z). `*_terms` give a logarithm with its first two derivatives by z."""

    @staticmethod
    def hazard(z: Any) -> Any:
        return np.exp(np.minimum(z, 700))

    def log_survival(self, z: Any) -> Any:
        return -self.hazard(z)

    def density_terms(self, z: Any) -> tuple[Any, Any, Any]:
        log_survival = self.log_survival(z)
        return z + log_survival, 1 + log_survival, log_survival

    def survival_terms(self, z: Any) -> tuple[Any, Any, Any]:
        log_survival = self.log_survival(z)
        return log_survival, log_survival, log_survival

    @staticmethod
    def quantile(failed: Any) -> Any:
        return np.log(-np.log1p(-failed))


class Normal:
    """S(z) = Φ(−z)."""

    @staticmethod
    def hazard(z: Any) -> Any:
        return math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))

    def log_survival(self, z: Any) -> Any:
        return special.log_ndtr(-z)

    def density_terms(self, z: Any) -> tuple[Any, Any, Any]:
        return -z * z / 2 - _LOG_ROOT_2PI, -z, np.full_like(z, -1.0)

    def survival_terms(self, z: Any) -> tuple[Any, Any, Any]:
        hazard = self.hazard(z)
        return self.log_survival(z), -hazard, hazard * (z - hazard)

    @staticmethod
    def quantile(failed: Any) -> Any:
        return special.ndtri(failed)


def standard_of(name: LawName) -> Extreme | Normal:
    return Extreme() if name in ("exponential", "weibull") else Normal()


@dataclass(frozen=True)
class Law:
    """A value too great for a float comes back infinite."""

    name: LawName
    location: float
    spread: float

    @property
    def standard(self) -> Extreme | Normal:
        return standard_of(self.name)

    @np.errstate(divide="ignore")
    def z(self, age: ArrayLike) -> Any:
        y = np.asarray(age, float) if self.name == "normal" else np.log(np.asarray(age, float))
        return (y - self.location) / self.spread

    @np.errstate(over="ignore")
    def age_of(self, y: float) -> float:
        return y if self.name == "normal" else float(np.exp(y))

    def cumulative_hazard(self, age: ArrayLike) -> Any:
        """H = −ln R."""
        return 0.0 - self.standard.log_survival(self.z(age))

    def reliability(self, age: ArrayLike) -> Any:
        return np.exp(-self.cumulative_hazard(age))

    def failure_probability(self, age: ArrayLike) -> Any:
        return -np.expm1(-self.cumulative_hazard(age))

    def further_reliability(self, age: float, further: float) -> float:
        """R(age + further)/R(age), which stays defined where both have underflowed."""
        reached = self.cumulative_hazard(age)
        return math.exp(reached - self.cumulative_hazard(age + further)) if reached < 1e300 else 0.0

    @np.errstate(all="ignore")
    def hazard(self, age: float) -> float:
        if isinstance(self.standard, Extreme):
            shape, scale = 1 / self.spread, np.exp(self.location)
            return float(shape / scale * (age / scale) ** (shape - 1))
        if self.name == "normal":
            return float(self.standard.hazard(self.z(age)) / self.spread)
        return float(self.standard.hazard(self.z(age)) / (self.spread * age)) if age else 0.0

    def density(self, age: float) -> float:
        reliability = float(self.reliability(age))
        return self.hazard(age) * reliability if reliability else 0.0

    def quantile_y(self, failed: float) -> float:
        return self.location + self.spread * float(self.standard.quantile(failed))

    def quantile(self, failed: float) -> float:
        """The age by which this share has failed."""
        return self.age_of(self.quantile_y(failed))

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
        if hazard < 1e-16:  # it may have underflowed, and next to nothing fails before this age
            return self.mean() - age
        if hazard < _FAR_TAIL:
            return self.mean() * float(special.gammaincc(spread, hazard)) * math.exp(hazard)
        series = np.cumprod((spread - np.arange(1, 30)) / hazard)
        return age * spread / hazard * float(1 + series.sum())
