"""Laws of single inputs, each as a map from a standard normal variable: x = F⁻¹(Φ(u))."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from reldb.stats.arrays import Floats
from reldb.stats.laws import Law, LawName

# Φ(−37) is close to the smallest positive float.
FARTHEST = 37.0


class Marginal(Protocol):
    @property
    def mean(self) -> float: ...

    @property
    def sd(self) -> float: ...

    def from_normal(self, u: Floats) -> Floats: ...

    def to_normal(self, x: Floats) -> Floats:
        """The u at which Φ(u) = P(X ≤ x)."""


@dataclass(frozen=True)
class Fixed:
    mean: float
    sd: float = 0.0

    def from_normal(self, u: Floats) -> Floats:
        return np.full_like(u, self.mean)

    def to_normal(self, x: Floats) -> Floats:
        return np.where(x < self.mean, -np.inf, np.inf)


@dataclass(frozen=True)
class Parametric:
    """A normal, lognormal or Weibull law, given by the mean and sd of the variable itself.

    Keep the order of the arithmetic. FORM's finite differences turn a change in the last digit here into
    one of 1e-9 in its results, which `verify` reports as a difference from an issued report.
    """

    name: LawName
    mean: float
    sd: float

    @cached_property
    def _spread(self) -> float:
        return Law.of_moments(self.name, self.mean, self.sd).spread

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        return 1 / self._spread, self.mean / math.gamma(1 + self._spread)

    def from_normal(self, u: Floats) -> Floats:
        if self.name == "normal":
            return self.mean + self.sd * u
        if self.name == "lognormal":
            return self.mean * np.exp(self._spread * (u - self._spread / 2))
        shape, scale = self._shape_and_scale
        return np.asarray(scale * np.abs(log_ndtr(-u)) ** (1 / shape))

    @np.errstate(divide="ignore", over="ignore")
    def to_normal(self, x: Floats) -> Floats:
        if self.name == "normal":
            return (x - self.mean) / self.sd
        if self.name == "lognormal":
            return np.log(np.maximum(x, 0) / self.mean) / self._spread + self._spread / 2
        shape, scale = self._shape_and_scale
        return np.asarray(-ndtri_exp(-((np.maximum(x, 0) / scale) ** shape)))


def normal_grid(nodes: int, reach: float = 8.0) -> tuple[Floats, Floats]:
    """Equally spaced values of u, and weights that turn a sum over them into an expectation."""
    u = np.linspace(-reach, reach, nodes) if nodes > 1 else np.zeros(1)
    weights = np.exp(-u * u / 2)
    return u, weights / weights.sum()


class _Derived(Marginal):
    """A law whose moments come from quadrature."""

    @cached_property
    def _moments(self) -> tuple[float, float]:
        u, weights = normal_grid(8001)
        values = self.from_normal(u)
        mean = float(weights @ values)
        return mean, math.sqrt(weights @ (values - mean) ** 2)

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def sd(self) -> float:
        return self._moments[1]


def _mass_between(low: Floats | float, high: Floats | float) -> Floats:
    """Φ(high) − Φ(low), computed in the nearer tail to avoid cancellation."""
    return np.where(np.asarray(low) > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))


@dataclass(frozen=True)
class Truncated(_Derived):
    """`whole` cut at `low` and `high` and renormalised."""

    whole: Marginal
    low: float = -math.inf
    high: float = math.inf

    @cached_property
    def _ends(self) -> Floats:
        return self.whole.to_normal(np.array([self.low, self.high]))

    @cached_property
    def kept(self) -> float:
        """The share of the whole law that lies between the cuts."""
        return float(_mass_between(*self._ends))

    def from_normal(self, u: Floats) -> Floats:
        below = ndtr(self._ends[0]) + self.kept * ndtr(u)
        above = ndtr(-self._ends[1]) + self.kept * ndtr(-u)
        inner = np.copysign(np.maximum(ndtri(np.minimum(below, above)), -FARTHEST), below - above)
        return np.clip(self.whole.from_normal(inner), self.low, self.high)

    def to_normal(self, x: Floats) -> Floats:
        inner = np.clip(self.whole.to_normal(x), *self._ends)
        below, above = _mass_between(self._ends[0], inner), _mass_between(inner, self._ends[1])
        return np.copysign(ndtri(np.minimum(below, above) / self.kept), below - above)


@dataclass(frozen=True, eq=False)
class Tabulated(_Derived):
    """A law known at points where Φ(`scores`) = P(X ≤ `values`), both rising; linear between them."""

    values: Floats
    scores: Floats

    @classmethod
    def from_tails(cls, values: Floats, log_below: Floats, log_above: Floats) -> "Tabulated":
        scores = np.where(log_below < log_above, 1, -1) * ndtri_exp(np.minimum(log_below, log_above))
        return cls(values, np.maximum.accumulate(np.clip(scores, -FARTHEST, FARTHEST)))

    def from_normal(self, u: Floats) -> Floats:
        return np.asarray(np.interp(u, self.scores, self.values))

    def to_normal(self, x: Floats) -> Floats:
        return np.asarray(np.interp(x, self.values, self.scores, left=-np.inf, right=np.inf))


@dataclass(frozen=True)
class OftenZero(_Derived):
    """Zero, except for a `share` of values that follow the positive law `rest`: defects among clean welds."""

    rest: Marginal
    share: float

    def from_normal(self, u: Floats) -> Floats:
        above = ndtr(-u) / self.share
        inner = np.clip(-ndtri(np.minimum(above, 1)), -FARTHEST, FARTHEST)
        return np.where(above < 1, self.rest.from_normal(inner), 0.0)

    def to_normal(self, x: Floats) -> Floats:
        return np.where(x < 0, -np.inf, -ndtri(self.share * ndtr(-self.rest.to_normal(x))))


def is_smooth(law: Marginal) -> bool:
    """Whether a gradient search is safe. A law from a sample is not smooth: it jumps across gaps in the data."""
    return is_smooth(law.whole) if isinstance(law, Truncated) else isinstance(law, Parametric)
