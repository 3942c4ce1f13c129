"""A weighted sum of kernels, evaluated so that its far tails keep their relative accuracy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reldb.stats.arrays import Floats, Integers
from reldb.stats.distribution import Distribution
from reldb.stats.kernels import Kernel
from reldb.stats.sample import WeightedSample

_CHUNK = 1 << 15  # small enough to stay in the processor's cache
_MOST_CELLS = 1 << 20


@dataclass(frozen=True, eq=False)
class Mixture(Distribution):
    """f(x) = Σ wᵢ K((x − xᵢ)/hᵢ)/hᵢ, with the centres xᵢ in rising order."""

    kernel: Kernel
    centres: Floats
    weights: Floats
    bandwidths: Floats

    def pdf(self, x: ArrayLike) -> Floats:
        nothing = np.zeros(self.centres.size + 1)
        return self._sum(x, self.kernel.pdf, self.weights / self.bandwidths, nothing)

    def cdf(self, x: ArrayLike) -> Floats:
        return self._sum(x, self.kernel.cdf, self.weights, self._weight_before)

    def sf(self, x: ArrayLike) -> Floats:
        return self._mirrored.cdf(-np.asarray(x, dtype=float))

    def knots(self) -> Floats:
        return self._knots

    def kinks(self) -> tuple[Floats, Floats]:
        offsets = np.array(self.kernel.kinks, dtype=float)
        points = self.centres[:, None] + self.bandwidths[:, None] * offsets
        return points.ravel(), np.repeat(self.weights, offsets.size)

    @cached_property
    def _knots(self) -> Floats:
        """Knots one bandwidth apart near the centres and along both tails, and none in wide gaps between centres."""
        spacing, widest = self.bandwidths.min(), self.bandwidths.max()
        first, last = self.centres[0], self.centres[-1]
        reach = int(np.ceil(self.kernel.reach))
        occupied = np.unique(np.rint((self.centres - first) / spacing))
        near = first + spacing * np.unique(occupied[:, None] + np.arange(-reach - 1, reach + 2))
        tail = widest * np.arange(reach if widest == spacing else 0, self.kernel.limit + 1)
        return np.unique(np.concatenate([first - tail, near, last + tail]))

    @cached_property
    def _mirrored(self) -> "Mixture":
        return Mixture(self.kernel, -self.centres[::-1], self.weights[::-1], self.bandwidths[::-1])

    @cached_property
    def _weight_before(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.weights)])

    def _sum(self, x: ArrayLike, term: Callable[[Floats], Floats], weights: Floats, passed: Floats) -> Floats:
        """Sum `term` over the centres near x. `passed[i]` is the contribution of all centres below the i-th."""
        points = np.asarray(x, dtype=float)
        order = np.argsort(points, axis=None)
        rising, centres = points.ravel()[order], self.centres
        reach = self.kernel.reach * self.bandwidths.max()
        first = np.searchsorted(centres, np.minimum(rising, centres[-1]) - reach)
        end = np.searchsorted(centres, np.maximum(rising, centres[0]) + reach, side="right")
        if self.kernel.log_tail:
            # In a wide gap between centres, those on both sides are summed, however far they are.
            above = np.searchsorted(centres, rising).clip(0, centres.size - 1)
            in_gap = (rising - centres[above - 1] > reach / 3) & (centres[above] - rising > reach / 3)
            first[in_gap] = np.searchsorted(centres, centres[above[in_gap] - 1] - reach)
            end[in_gap] = np.searchsorted(centres, centres[above[in_gap]] + reach, side="right")
        sums = np.empty(rising.size)
        for part in _point_blocks(first, end):
            near = slice(first[part].min(), end[part].max())
            u = rising[part, None] - centres[near]
            u /= self.bandwidths[near]
            sums[order[part]] = passed[near.start] + term(u) @ weights[near]
        return sums.reshape(points.shape)


def _point_blocks(first: Integers, end: Integers) -> Iterator[slice]:
    """Slices of points that share most of their centres (first..end for each) and fit in one chunk."""
    widest = max(int((end - first).max(initial=1)), 1)
    rows, reached = int(np.clip(_CHUNK // widest, 1, 256)), np.maximum.accumulate(first)
    parting = np.searchsorted(reached, reached + max(widest // 2, 256))
    start = 0
    while start < first.size:
        stop = min(start + rows, int(parting[start]))
        yield slice(start, stop)
        start = stop


def condense(sample: WeightedSample, width: float) -> tuple[Floats, Floats]:
    """Replace the values in each cell of this width by two that have the same first three moments.

    This is Gauss's quadrature, so a sum of exp(λx) over them has a relative error under (λ width)⁴/1536.
    """
    values, weights, (low, high) = sample.values, sample.weights, sample.limits
    count = (high - low) / width + 1
    occupied = np.unique(np.floor((values - low) / width)) if count > _MOST_CELLS else np.arange(int(count))
    sums = np.zeros((4, occupied.size))
    chunk = max(_CHUNK // 2, 4 * occupied.size)
    for start in range(0, values.size, chunk):
        place = values[start : start + chunk] - low
        place /= width
        whole = np.floor(place)
        cell = np.searchsorted(occupied, whole) if count > _MOST_CELLS else whole.astype(np.intp)
        place -= whole
        term = None if weights is None else weights[start : start + chunk]
        for power in range(4):
            sums[power] += np.bincount(cell, term, occupied.size)
            if power < 3:
                term = place if term is None else term * place
    kept = sums[0] > 0
    mass = sums[0, kept]
    offsets, shares = _two_points(*(sums[1:, kept] / mass))
    centres = (low + width * (occupied[kept, None] + offsets)).ravel()
    masses = (shares * mass[:, None]).ravel() / mass.sum()
    return centres[masses > 0], masses[masses > 0]


def _two_points(mean: Floats, second: Floats, third: Floats) -> tuple[Floats, Floats]:
    """The two-point law on [0, 1] with these raw moments: its points and their shares."""
    variance = second - mean**2
    single = variance < 1e-12
    variance = np.where(single, 1.0, variance)
    asymmetry = (third - 3 * mean * second + 2 * mean**3) / (2 * variance)
    half_gap = np.sqrt(variance + asymmetry**2)
    upper_share = np.where(single, 0.0, (1 - asymmetry / half_gap) / 2)
    lower = np.where(single, mean, mean + asymmetry - half_gap)
    return (
        np.column_stack([lower, mean + asymmetry + half_gap]).clip(0, 1),
        np.column_stack([1 - upper_share, upper_share]),
    )
