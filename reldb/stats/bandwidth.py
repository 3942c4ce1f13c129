"""Choice of bandwidth and kernel by likelihood cross-validation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reldb.stats.arrays import Floats, Integers
from reldb.stats.kernels import Kernel
from reldb.stats.leave_out import Cells, LeaveOut, merge
from reldb.stats.rounding import distinct_values, step_of, ties_are_copies
from reldb.stats.sample import WeightedSample

UNBOUNDED = (-math.inf, math.inf)
FEWEST_CLUSTERS = 3
_STEP_RATIO = math.sqrt(2)
# The least number of cells per bandwidth, in the coarse scan and in the refinement.
_COARSE, _FINE = 4, 16
_MOST_NEIGHBOURS = 60_000
_LONG_CLUSTER, _MOST_OWN_PAIRS = 100, 10_000_000
_IMPOSSIBLE = 1e300
_POOLED_ABOVE, _POOLS, _SPARSE = 250_000, 1 << 16, 3
# If the bandwidth spans fewer pools than this, the search is repeated on the unpooled sample.
_POOLS_PER_BANDWIDTH = 64


@dataclass(frozen=True)
class Smoothing:
    """`information` is J, the mean log-likelihood of a left-out value; −∞ where one is impossible.

    `collapsed` says that J was still rising at the narrowest bandwidth that could be tried.
    """

    kernel: str
    bandwidth: float
    information: float
    collapsed: bool = False


def cross_validate(
    sample: WeightedSample,
    kernels: Sequence[Kernel],
    bandwidth: float | None,
    step: float | None,
    bounds: tuple[float, float],
) -> tuple[tuple[Smoothing, ...], float]:
    """Each kernel at its best bandwidth, or at the one given; and the rounding step, found unless given."""

    def trials(search: CrossValidation) -> tuple[Smoothing, ...]:
        return tuple(search.best(k) if bandwidth is None else search.score(k, bandwidth) for k in kernels)

    sample.require_spread()
    if not step and (pools := _pooled(sample)):
        found = trials(CrossValidation(WeightedSample(pools[0], None, None, sample.size), pools, 0.0, bounds))
        narrowest = _POOLS_PER_BANDWIDTH * float(np.ptp(sample.limits)) / _POOLS
        if all(trial.bandwidth > narrowest for trial in found):
            return found, 0.0
    ordered = sample.sorted()
    distinct, counts = distinct_values(ordered.values)
    step = step_of(distinct, counts) if step is None else step
    clusters = ordered.clusters if ordered.cluster_count >= FEWEST_CLUSTERS else None
    if clusters is None and ties_are_copies(distinct, counts, step):
        clusters = np.repeat(np.arange(distinct.size), counts)
    search = CrossValidation(replace(ordered, clusters=clusters), (distinct, counts), step, bounds)
    return trials(search), step


def _pooled(sample: WeightedSample) -> tuple[Floats, Integers] | None:
    """Bin a large sample into ascending values with counts, without sorting it. Each pool is at its mean.

    Sparse pools and every 61st pool keep their values. Ties among those indicate rounding or copies, which
    need the sorted sample, so the result is then None.
    """
    values, (low, high) = sample.values, sample.limits
    if values.size <= _POOLED_ABOVE or sample.weights is not None or sample.clusters is not None:
        return None
    offsets, pool = values - low, np.empty(values.size, np.intp)
    np.multiply(offsets, _POOLS / (high - low), out=pool, casting="unsafe")
    counts = np.bincount(pool)
    crowded = counts > _SPARSE
    crowded[::61] = False
    kept, ties = distinct_values(np.sort(values.compress((~crowded).take(pool))))
    if ties.sum() > 1.001 * kept.size:
        return None
    centres = np.concatenate([kept, low + np.bincount(pool, offsets)[crowded] / counts[crowded]])
    order = np.argsort(centres, kind="stable")
    return centres[order], np.concatenate([ties, counts[crowded]])[order]


class CrossValidation:
    """A sorted sample, with its distinct values and their counts, on which J is evaluated and maximised."""

    def __init__(
        self,
        ordered: WeightedSample,
        tally: tuple[Floats, Integers],
        step: float,
        bounds: tuple[float, float],
    ) -> None:
        distinct, counts = tally
        self.step = step
        # Values are measured from the middle one, so that a large mean causes no loss of precision.
        origin = distinct[distinct.size // 2]
        self._distinct = distinct - origin
        self._counts = counts
        self._ordered = replace(ordered, values=ordered.values - origin)
        self._bounds = (bounds[0] - origin, bounds[1] - origin)
        self._span = float(distinct[-1] - distinct[0])
        self._floor = max(self.step / 2, 1e-12 * self._span)
        self._cells: dict[int, Cells] = {}

    def score(self, kernel: Kernel, bandwidth: float) -> Smoothing:
        return Smoothing(
            kernel.name, bandwidth, self._criterion(kernel, bandwidth, bandwidth, _FINE)(bandwidth)
        )

    def best(self, kernel: Kernel) -> Smoothing:
        """The bandwidth of greatest J, no less than half of the rounding step."""
        bandwidth, visited = self._scan(kernel), set()
        while True:
            low, high = max(bandwidth / _STEP_RATIO, self._floor), bandwidth * _STEP_RATIO
            found = self._refine(kernel, low, high)
            bandwidth = found.bandwidth
            narrowest = bandwidth < 1.01 * low
            if narrowest and (low == self._floor or not self._fits_in_memory(kernel, bandwidth)):
                return replace(found, collapsed=low > self.step / 2)
            place = round(8 * math.log2(bandwidth / self._span))
            if not (narrowest or 0.99 * high < bandwidth < 2 * self._span) or place in visited:
                return found
            visited.add(place)

    def _fits_in_memory(self, kernel: Kernel, bandwidth: float) -> bool:
        """Whether the pairs of cells within reach of each other, in all and within long clusters, fit in memory."""
        cells = self._merged(bandwidth, _COARSE)
        centre = cells.centre
        neighbours = np.searchsorted(centre, centre + bandwidth) - np.searchsorted(centre, centre - bandwidth)
        in_clusters = 0
        if cells.entry_cluster is not None:
            is_long = np.bincount(cells.entry_cluster)[cells.entry_cluster] > _LONG_CLUSTER
            in_clusters = int(neighbours[cells.entry_cell[is_long]].sum())
        return bool(
            neighbours.sum() <= _MOST_NEIGHBOURS and in_clusters * max(kernel.reach, 10) <= _MOST_OWN_PAIRS
        )

    def _scan(self, kernel: Kernel) -> float:
        """Halve the bandwidth, starting from the sample's range, until J has passed its maximum."""
        trial = best = max(self._span, self._floor)
        greatest, falls = -math.inf, 0
        while falls < 2 and trial >= self._floor:
            criterion = self._criterion(kernel, trial, trial, _COARSE)
            falls += 1
            for bandwidth in (trial, max(trial / _STEP_RATIO, self._floor)):
                if (information := criterion(bandwidth)) > greatest:
                    best, greatest, falls = bandwidth, information, 0
            if information < greatest - 1 or not self._fits_in_memory(kernel, trial / 2):
                break
            trial /= 2
        return best

    def _refine(self, kernel: Kernel, low: float, high: float) -> Smoothing:
        from scipy.optimize import minimize_scalar

        criterion = self._criterion(kernel, high / _STEP_RATIO, high, _FINE)
        tried: dict[float, float] = {}

        def attempt(bandwidth: float) -> float:
            tried[bandwidth] = criterion(bandwidth)
            return tried[bandwidth]

        if kernel.log_tail is None:
            # With a compact kernel J has many local maxima, so successively finer grids are searched.
            for points in (17, 9, 9):
                grid = np.geomspace(low, high, points)
                peak = points - 1 - int(np.argmax([attempt(float(h)) for h in grid[::-1]]))
                low, high = grid[max(peak - 1, 0)], grid[min(peak + 1, points - 1)]
        else:
            # The lower bound is tested first, because the search takes twenty steps to converge on it.
            if low == self._floor and attempt(low) > max(
                attempt(1.001 * low), attempt(math.sqrt(low * high))
            ):
                return Smoothing(kernel.name, low, tried[low])
            minimize_scalar(
                lambda log_ratio: min(-attempt(low * math.exp(log_ratio)), _IMPOSSIBLE),
                bounds=(0, math.log(high / low)),
                method="bounded",
                options={"xatol": 3e-4},
            )
        bandwidth = max(tried, key=lambda h: (tried[h], h))
        return Smoothing(kernel.name, bandwidth, tried[bandwidth])

    def _criterion(self, kernel: Kernel, typical: float, widest: float, cells_each: int) -> LeaveOut:
        return LeaveOut(self._merged(typical, cells_each), kernel, widest, self.step, self._bounds)

    def _merged(self, bandwidth: float, cells_each: int) -> Cells:
        level = math.ceil(math.log(self._span * cells_each / bandwidth, _STEP_RATIO) - 1e-6)
        if level not in self._cells:
            width = self._span / _STEP_RATIO**level
            self._cells[level] = merge(self._ordered, self._distinct, self._counts, width, self.step)
        return self._cells[level]
