"""Normal, lognormal and Weibull laws fitted to a complete sample, and how well each fits."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_ndtr, ndtr, ndtri

from reldb.stats.distribution import Distribution, Normal, normal_pdf
from reldb.stats.moments import moments
from reldb.stats.sample import Floats, WeightedSample

LAW_NAMES = ("normal", "lognormal", "weibull")
FEWEST_TO_TEST = 8
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class FittedLaw(Distribution):
    """A law of z = (y − location)/spread, where y is x for the normal law and ln x for the other two.

    z is standard normal, or for Weibull's law has the cdf 1 − exp(−eᶻ).
    """

    name: str
    location: float
    spread: float

    @property
    def parameters(self) -> dict[str, float]:
        if self.name == "weibull":
            return {"shape": 1 / self.spread, "scale": math.exp(self.location)}
        names = ("mean", "sd") if self.name == "normal" else ("log_mean", "log_sd")
        return dict(zip(names, (self.location, self.spread), strict=True))

    def pdf(self, x: ArrayLike) -> Floats:
        if self.name == "normal":
            return normal_pdf(self._z(x)) / self.spread
        points = np.asarray(x, dtype=float)
        return np.where(points > 0, np.exp(self.log_pdf(np.where(points > 0, points, 1.0))), 0.0)

    def log_pdf(self, x: Floats) -> Floats:
        z = self._z(x)
        standard = z - np.exp(z) if self.name == "weibull" else -z * z / 2 - _LOG_ROOT_TWO_PI
        return np.asarray(standard - math.log(self.spread) - (0 if self.name == "normal" else np.log(x)))

    def cdf(self, x: ArrayLike) -> Floats:
        return np.asarray(-np.expm1(-np.exp(self._z(x))) if self.name == "weibull" else ndtr(self._z(x)))

    def sf(self, x: ArrayLike) -> Floats:
        return np.asarray(np.exp(-np.exp(self._z(x))) if self.name == "weibull" else ndtr(-self._z(x)))

    def log_tails(self, x: Floats) -> tuple[Floats, Floats]:
        """ln cdf and ln sf."""
        z = self._z(x)
        if self.name == "weibull":
            return np.where(z < -40, z, np.log(-np.expm1(-np.exp(np.maximum(z, -40))))), -np.exp(z)
        return log_ndtr(z), log_ndtr(-z)

    def knots(self) -> Floats:
        return self._x(np.arange(-60, 7, 0.25) if self.name == "weibull" else Normal(0, 1).knots())

    def _invert(self, below: Floats, above: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            if self.name == "weibull":
                return self._x(np.log(np.where(below <= 0.5, -np.log1p(-below), -np.log(above))))
            return self._x(np.where(below <= 0.5, ndtri(below), -ndtri(above)))

    def _z(self, x: ArrayLike) -> Floats:
        y = np.asarray(x, dtype=float)
        with np.errstate(divide="ignore"):
            z = ((y if self.name == "normal" else np.log(np.maximum(y, 0))) - self.location) / self.spread
        return np.asarray(np.minimum(z, 600) if self.name == "weibull" else z)

    def _x(self, z: Floats) -> Floats:
        y = self.location + self.spread * z
        return y if self.name == "normal" else np.exp(np.minimum(y, 700))


@dataclass(frozen=True)
class AndersonDarling:
    """The test of a law with estimated parameters, on `n` independent values."""

    n: int
    statistic: float
    p_value: float


def fit_law(name: str, values: ArrayLike | WeightedSample) -> FittedLaw | None:
    """Mean and sd of x or ln x; Weibull's by maximum likelihood. None where ln x is needed and x ≤ 0."""
    sample = WeightedSample.of(values)
    sample.require_spread()
    if name != "normal":
        if sample.values.min() <= 0:
            return None
        sample = replace(sample, values=np.log(sample.values))
        if not sample.has_spread:
            return None
    found = moments(sample)
    if name != "weibull":
        return FittedLaw(name, found.mean, found.sd)
    location, spread = _smallest_extreme_fit((sample.values - found.mean) / found.sd, sample.shares)
    return FittedLaw(name, found.mean + found.sd * location, found.sd * spread)


def _smallest_extreme_fit(y: Floats, shares: Floats) -> tuple[float, float]:
    """For y of mean 0, the spread b solves Σ w y e^(y/b) / Σ w e^(y/b) = b."""
    from scipy.optimize import brentq

    top = float(y.max())

    def tilted(spread: float) -> Floats:
        return np.asarray(shares * np.exp((y - top) / spread))

    def imbalance(spread: float) -> float:
        weights = tilted(spread)
        return float(weights @ y / weights.sum()) - spread

    spread = brentq(imbalance, 1e-9 * top, 2 * top, xtol=1e-14)
    return top + spread * math.log(tilted(spread).sum()), spread


def greatest_gap(law: Distribution, ordered: WeightedSample, step: float = 0.0) -> float:
    """Kolmogorov's distance from a sorted sample. Rounded values stand for intervals of width `step`."""
    reached = np.cumsum(ordered.shares)
    over = reached - law.cdf(ordered.values + step / 2)
    under = law.cdf(ordered.values - step / 2) - (reached - ordered.shares)
    return float(max(over.max(), under.max(), 0.0))


def anderson_darling(name: str, independent: Floats) -> AndersonDarling | None:
    """A² = −n − Σ (2i − 1) [ln F(xᵢ) + ln S(xₙ₊₁₋ᵢ)]/n, with the law fitted to these values.

    The p-values are Stephens's approximations for estimated parameters.
    """
    n, sample = independent.size, WeightedSample.of(independent)
    law = fit_law(name, sample) if n >= FEWEST_TO_TEST and sample.has_spread else None
    if law is None:
        return None
    log_below, log_above = law.log_tails(np.sort(independent))
    statistic = float(-n - np.arange(1, 2 * n, 2) @ (log_below + log_above[::-1]) / n)
    if name == "weibull":
        adjusted = statistic * (1 + 0.2 / math.sqrt(n))
        return AndersonDarling(n, statistic, float(expit(0.10 - 1.24 * math.log(adjusted) - 4.48 * adjusted)))
    return AndersonDarling(n, statistic, _normal_p_value(statistic * (1 + 0.75 / n + 2.25 / n**2)))


def _normal_p_value(a: float) -> float:
    if a < 0.2:
        return -math.expm1(-13.436 + 101.14 * a - 223.73 * a * a)
    if a < 0.34:
        return -math.expm1(-8.318 + 42.796 * a - 59.938 * a * a)
    if a < 0.6:
        return math.exp(0.9177 - 4.279 * a - 1.38 * a * a)
    a = min(a, 100)  # the parabola turns back up further on
    return math.exp(1.2937 - 5.709 * a + 0.0186 * a * a)


def independent_values(sample: WeightedSample, step: float = 0.0) -> Floats:
    """What a test may count: one value of each cluster, moved at random within its rounding interval.

    Otherwise the specimens of a heat, or the rounding alone, would reject a law that is true.
    """
    random = np.random.default_rng(0)
    values = sample.values
    if sample.clusters is not None:
        shuffled = random.permutation(values.size)
        values = values[shuffled[np.unique(sample.clusters[shuffled], return_index=True)[1]]]
    if values.size * step < 0.1 * values.std() * math.sqrt(values.size):
        return values  # too fine for a test of this size to see
    moved = values + step * random.uniform(-0.5, 0.5, values.size)
    return np.abs(moved) if values.min() > 0 else moved
