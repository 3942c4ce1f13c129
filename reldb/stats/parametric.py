"""Normal, lognormal and Weibull laws fitted to a complete sample, and how well each fits."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from reldb.stats.arrays import Floats
from reldb.stats.distribution import Distribution
from reldb.stats.laws import Law, LawName
from reldb.stats.moments import moments
from reldb.stats.sample import WeightedSample

FITTED_LAWS: tuple[LawName, ...] = ("normal", "lognormal", "weibull")
FEWEST_TO_TEST = 8


@dataclass(frozen=True)
class AndersonDarling:
    """The test of a law with estimated parameters, on `n` independent values."""

    n: int
    statistic: float
    p_value: float


def fit_law(name: LawName, values: ArrayLike | WeightedSample) -> Law | None:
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
        return Law(name, found.mean, found.sd)
    location, spread = _smallest_extreme_fit((sample.values - found.mean) / found.sd, sample.shares)
    return Law(name, found.mean + found.sd * location, found.sd * spread)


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
    """Kolmogorov's distance from a sorted sample. Rounded values are treated as intervals of width `step`."""
    reached = np.cumsum(ordered.shares)
    over = reached - law.cdf(ordered.values + step / 2)
    under = law.cdf(ordered.values - step / 2) - (reached - ordered.shares)
    return float(max(over.max(), under.max(), 0.0))


def anderson_darling(name: LawName, independent: Floats) -> AndersonDarling | None:
    """A² = −n − Σ (2i − 1) [ln F(xᵢ) + ln S(xₙ₊₁₋ᵢ)]/n, with the law fitted to these values.

    The p-values are Stephens's approximations for estimated parameters.
    """
    n, sample = independent.size, WeightedSample.of(independent)
    law = fit_law(name, sample) if n >= FEWEST_TO_TEST and sample.has_spread else None
    if law is None:
        return None
    z = law.z(np.sort(independent))
    log_below, log_above = law.standard.log_cdf(z), law.standard.log_sf(z)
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
    a = min(a, 100)  # the fitted parabola rises again for larger values
    return math.exp(1.2937 - 5.709 * a + 0.0186 * a * a)


def independent_values(sample: WeightedSample, step: float = 0.0) -> Floats:
    """A sample for a goodness-of-fit test: one value of each cluster, jittered within its rounding step.

    Otherwise the specimens of a heat, or the rounding alone, would reject a law that is true.
    """
    random = np.random.default_rng(0)
    values = sample.values
    if sample.clusters is not None:
        shuffled = random.permutation(values.size)
        values = values[shuffled[np.unique(sample.clusters[shuffled], return_index=True)[1]]]
    if values.size * step < 0.1 * values.std() * math.sqrt(values.size):
        return values  # the step is too small to affect a test of this size
    moved = values + step * random.uniform(-0.5, 0.5, values.size)
    return np.abs(moved) if values.min() > 0 else moved
