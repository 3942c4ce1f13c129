"""The interface of a continuous law, and any such law truncated or reflected at limits."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reldb.stats.arrays import Floats


class Distribution(ABC):
    """`cdf` and `sf` are computed separately, never as 1 minus the other, so both tails are accurate."""

    @abstractmethod
    def pdf(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def cdf(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def sf(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def knots(self) -> Floats:
        """Ascending points that span all of the mass, between which a polynomial approximates the density."""

    def kinks(self) -> tuple[Floats, Floats]:
        """Points at which the density is not smooth, and the weight of the kernel that causes each."""
        return np.empty(0), np.empty(0)

    def quantile(self, probability: ArrayLike) -> Floats:
        """The value with this probability below it."""
        below = np.asarray(probability, dtype=float)
        found, lower = np.empty(below.shape), below <= 0.5
        found[lower] = _solve(self.cdf, self.knots(), below[lower])
        found[~lower] = -_solve(lambda x: self.sf(-x), -self.knots()[::-1], 1 - below[~lower])
        return found


def _solve(rising: Callable[[Floats], Floats], knots: Floats, levels: Floats) -> Floats:
    from scipy.optimize.elementwise import find_root

    if not levels.size:
        return levels
    table = np.maximum.accumulate(rising(knots))
    place = np.searchsorted(table, levels, side="right").clip(1, knots.size - 1)
    low, high = knots[place - 1], knots[place]

    def shortfall(x: Floats, *level: Floats) -> Floats:
        return rising(x) - level[0]

    root = find_root(shortfall, (low, high), args=(levels,)).x  # type: ignore[call-overload,arg-type,unused-ignore]
    # Where a level equals the value at a knot to within rounding, the search fails and that knot is used.
    nearer = np.where(levels - table[place - 1] <= table[place] - levels, low, high)
    return np.where(np.isnan(root), nearer, root)


@dataclass(frozen=True)
class Truncated(Distribution):
    """`law` cut at `low` and `high`, and divided by the mass that is left."""

    law: Distribution
    low: float
    high: float

    @cached_property
    def mass(self) -> float:
        return float(self.law.cdf(self.high) - self.law.cdf(self.low))

    def pdf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=float)
        return np.where((self.low <= points) & (points <= self.high), self.law.pdf(points) / self.mass, 0.0)

    def cdf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=float)
        share = ((self.law.cdf(points) - self.law.cdf(self.low)) / self.mass).clip(0, 1)
        return np.where(points <= self.low, 0.0, np.where(points >= self.high, 1.0, share))

    def sf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=float)
        share = ((self.law.sf(points) - self.law.sf(self.high)) / self.mass).clip(0, 1)
        return np.where(points <= self.low, 1.0, np.where(points >= self.high, 0.0, share))

    def knots(self) -> Floats:
        return np.unique(self.law.knots().clip(self.low, self.high))

    def kinks(self) -> tuple[Floats, Floats]:
        return self.law.kinks()


@dataclass(frozen=True)
class Reflected(Distribution):
    """`law` with its mass reflected at `low` and `high`: `reflections` times each way if both are finite.

    With one bound a below, f(x) + f(2a − x) is the density and F(x) − F(2a − x) the distribution.
    """

    law: Distribution
    low: float
    high: float
    reflections: int

    def pdf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=float)
        mirror = self.low if math.isfinite(self.low) else self.high
        images = np.stack([points, 2 * mirror - points])[..., None] + self._shifts()
        inside = (self.low <= points) & (points <= self.high)
        return np.where(inside, self.law.pdf(images).sum(axis=(0, -1)), 0.0)

    def cdf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=float).clip(self.low, self.high)
        if math.isinf(self.low):
            below = self.law.cdf(points) + self.law.sf(2 * self.high - points)
        else:
            below = self._folded(2 * self.low - points, points, self.low)
        return np.where(points == self.high, 1.0, below)

    def sf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=float).clip(self.low, self.high)
        if math.isinf(self.high):
            above = self.law.sf(points) + self.law.cdf(2 * self.low - points)
        else:
            above = self._folded(points, 2 * self.high - points, self.high)
        return np.where(points == self.low, 1.0, above)

    def knots(self) -> Floats:
        return np.unique(self.law.knots().clip(self.low, self.high))

    def kinks(self) -> tuple[Floats, Floats]:
        points, shares = self.law.kinks()
        images = [points, *(2 * bound - points for bound in (self.low, self.high) if math.isfinite(bound))]
        return np.concatenate(images), np.tile(shares, len(images))

    def _shifts(self) -> Floats:
        period = 2 * (self.high - self.low)
        if not math.isfinite(period):
            return np.zeros(1)
        return period * np.arange(-self.reflections, self.reflections + 1.0)

    def _folded(self, start: Floats, end: Floats, bound: float) -> Floats:
        """The mass of an interval about a bound and of its periodic images, each from the nearer tail."""
        shifts = self._shifts()
        in_lower_tail = shifts <= 0 if bound == self.low else shifts < 0
        lower, upper = shifts[in_lower_tail], shifts[~in_lower_tail]
        start, end = start[..., None], end[..., None]
        below = self.law.cdf(end + lower) - self.law.cdf(start + lower)
        above = self.law.sf(start + upper) - self.law.sf(end + upper)
        return np.asarray(np.maximum(below.sum(axis=-1) + above.sum(axis=-1), 0))
