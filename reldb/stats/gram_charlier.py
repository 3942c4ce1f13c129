"""The Gram–Charlier series of type A: a normal curve corrected for skewness and excess (R 301-77)."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from reldb.stats.arrays import Floats
from reldb.stats.distribution import Distribution
from reldb.stats.laws import Law
from reldb.stats.moments import Moments
from reldb.stats.standard_laws import NORMAL_LIMIT, normal_pdf


def series_factor(z: Floats, skewness: float | Floats, excess: float | Floats) -> Floats:
    """1 + g1/6 (z³ − 3z) + g2/24 (z⁴ − 6z² + 3)"""
    square = z * z
    return 1 + skewness / 6 * z * (square - 3) + excess / 24 * (square * (square - 6) + 3)


def series_cdf(z: Floats, skewness: float | Floats, excess: float | Floats) -> Floats:
    """Φ(z) − φ(z) [g1/6 (z² − 1) + g2/24 (z³ − 3z)]"""
    square = z * z
    return np.asarray(
        ndtr(z) - normal_pdf(z) * (skewness / 6 * (square - 1) + excess / 24 * z * (square - 3))
    )


@dataclass(frozen=True)
class GramCharlier(Distribution):
    """The curve is never clipped. Where it is not `valid`, the density is negative somewhere."""

    mean: float
    sd: float
    skewness: float
    excess: float

    @classmethod
    def of(cls, moments: Moments) -> "GramCharlier | None":
        """None for a sample too small to have an excess."""
        if moments.skewness is None or moments.excess is None:
            return None
        return cls(moments.mean, moments.sd, moments.skewness, moments.excess)

    @property
    def valid(self) -> bool:
        return not self.negative_ranges()

    def negative_ranges(self) -> list[tuple[float, float]]:
        """Where the density is below zero, from the real roots of the polynomial."""
        cubic, quartic = self.skewness / 6, self.excess / 24
        roots = np.roots([quartic, cubic, -6 * quartic, -3 * cubic, 1 + 3 * quartic])
        real = np.sort(roots[roots.imag == 0].real)
        if not real.size:
            return []
        far = 2 * np.abs(real).max() + 1
        probes = np.concatenate([[-far], (real[1:] + real[:-1]) / 2, [far]])
        negative = series_factor(probes, self.skewness, self.excess) < 0
        edges = [-math.inf, *(self.mean + self.sd * real).tolist(), math.inf]
        return [span for span, is_negative in zip(pairwise(edges), negative, strict=True) if is_negative]

    def ordinate(self, x: ArrayLike) -> Floats:
        """The density of z = (x − mean)/sd, as tables print it."""
        z = self._z(x)
        return normal_pdf(z) * series_factor(z, self.skewness, self.excess)

    def pdf(self, x: ArrayLike) -> Floats:
        return self.ordinate(x) / self.sd

    def cdf(self, x: ArrayLike) -> Floats:
        return series_cdf(self._z(x), self.skewness, self.excess)

    def sf(self, x: ArrayLike) -> Floats:
        return series_cdf(-self._z(x), -self.skewness, self.excess)

    def knots(self) -> Floats:
        return Law("normal", self.mean, self.sd).knots()

    def _z(self, x: ArrayLike) -> Floats:
        return np.asarray(Law("normal", self.mean, self.sd).z(x).clip(-2 * NORMAL_LIMIT, 2 * NORMAL_LIMIT))
