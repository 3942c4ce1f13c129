"""The leave-one-out log-likelihood of a kernel density, at a cost that barely grows with the sample.

    J(h) = Σ wᵢ ln f₋ᵢ(xᵢ),  where f₋ᵢ is the density of the values outside the cluster of xᵢ

Values within a small fraction of a bandwidth of each other are merged at their centroid. Isolated values,
which often decide h, are not moved.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from reldb.stats.arrays import Floats, Integers
from reldb.stats.kernels import Kernel
from reldb.stats.sample import WeightedSample, run_starts

_NEVER_MERGED = 200  # so few distinct values are cheap to sum exactly
_FEWEST_MERGED = 4
# Beyond this share of its reach a kernel has fallen by 10⁹ or more, and is left out of the sums.
_SUMMED_REACH = 0.6
# A difference under this share of the total has lost its precision.
_CANCELLATION = 1e-6
_CHUNK = 1 << 20
_BLOCK = 16_000  # arrays this short stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Cells:
    """Sorted values merged into cells. An entry is the part of one cluster that lies in one cell."""

    centre: Floats
    mass: Floats
    width: Floats  # of the interval that the cell covers: 0 for one unrounded value
    entry_cell: Integers
    entry_mass: Floats
    entry_cluster: Integers | None  # None where each value is a cluster, and all weigh the same
    entry_left_out: Floats  # the whole weight of the entry's cluster


def merge(ordered: WeightedSample, distinct: Floats, counts: Integers, width: float, step: float) -> Cells:
    """`ordered` is sorted. Without weights and clusters, its `distinct` values and their `counts` suffice."""
    if distinct.size > _NEVER_MERGED:
        width = step * math.floor(width / step) if 0 < step < width else width
        starts = _cell_starts(distinct, distinct[0] - step / 2, width)
        lengths = np.diff(starts, append=distinct.size)
        _, first, _ = _ranges(starts, starts + np.where(lengths < _FEWEST_MERGED, lengths, 1))
    else:
        first = np.arange(distinct.size)
    sizes = np.add.reduceat(counts, first)
    rows = np.cumsum(sizes) - sizes
    widths = np.where(np.diff(first, append=distinct.size) > 1, max(width, step), step)
    if ordered.weights is None and ordered.clusters is None:
        share = 1 / sizes.sum()
        centre = np.add.reduceat(distinct * counts, first) / sizes
        each = np.arange(rows.size)
        return Cells(centre, sizes * share, widths, each, sizes * share, None, np.full(rows.size, share))
    shares, clusters = ordered.shares, ordered.cluster_numbers
    centre = np.add.reduceat(ordered.values * shares, rows) / np.add.reduceat(shares, rows)
    keys, entry = _number_keys(clusters * rows.size + np.repeat(np.arange(rows.size), sizes))
    cluster, cell = np.divmod(keys, rows.size)
    mass = np.bincount(entry, shares).astype(float)
    in_cell, in_cluster = (np.bincount(label, mass).astype(float) for label in (cell, cluster))
    return Cells(centre, in_cell, widths, cell, mass, cluster, in_cluster[cluster])


def _cell_starts(distinct: Floats, origin: float, width: float) -> Integers:
    count = (distinct[-1] - origin) / width
    if count > distinct.size / 8:
        return run_starts(np.floor((distinct - origin) / width))
    starts = np.unique(np.searchsorted(distinct, origin + width * np.arange(int(count) + 1)))
    return starts[starts < distinct.size]


def _number_keys(keys: Integers) -> tuple[Integers, Integers]:
    """As `np.unique` with its inverse, but with no sort where the keys are dense, as a log's are."""
    if keys.max() > 4 * keys.size:
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]


class LeaveOut:
    """J for one kernel, at bandwidths up to `widest`."""

    def __init__(self, cells: Cells, kernel: Kernel, widest: float, step: float, bounds: tuple[float, float]):
        self.cells, self.kernel, self.step = cells, kernel, step
        centre = cells.centre
        reach = kernel.reach * widest * (_SUMMED_REACH if kernel.log_tail else 1) + cells.width.max()
        self.mirrors = [bound for bound in bounds if math.isfinite(bound)]
        # Each cell's neighbours within reach, laid end to end.
        self.first = np.searchsorted(centre, centre - reach)
        self.row, self.column, self.starts = _ranges(
            self.first, np.searchsorted(centre, centre + reach, "right")
        )
        self.distance = np.abs(centre[self.row] - centre[self.column])
        self.neighbour_mass = cells.mass[self.column]
        self.heights = np.empty(self.distance.size)  # filled anew for each bandwidth
        self.images = []
        for bound in self.mirrors:
            if np.abs(centre - bound).min() < reach:
                distance = np.abs(centre[self.row] + centre[self.column] - 2 * bound)
                near = np.flatnonzero(distance < reach)
                self.images.append((near, distance[near]))
        self._find_own_pairs()

    def _find_own_pairs(self) -> None:
        """For each entry, the neighbours that belong to its own cluster."""
        cells = self.cells
        cell = cells.entry_cell
        if cells.entry_cluster is None:
            entry, mate_cell, self.own_mass, self.own_starts = cell, cell, cells.entry_left_out, cell
        else:
            base = cells.entry_cluster * cells.centre.size
            ends = self.first + np.diff(self.starts, append=self.row.size)
            entry, mate, self.own_starts = _ranges(
                np.searchsorted(base + cell, base + self.first[cell]),
                np.searchsorted(base + cell, base + ends[cell]),
            )
            mate_cell, self.own_mass = cell[mate], cells.entry_mass[mate]
        self.own_pairs = (self.starts - self.first)[cell][entry] + mate_cell

    def __call__(self, bandwidth: float) -> float:
        cells, heights = self.cells, self.heights
        for start in range(0, heights.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            heights[block] = self._heights(self.distance[block], self.column[block], bandwidth)
        for near, distance in self.images:
            heights[near] += self._heights(distance, self.column[near], bandwidth)
        own = np.add.reduceat(heights[self.own_pairs] * self.own_mass, self.own_starts)
        heights *= self.neighbour_mass
        total = np.add.reduceat(heights, self.starts)[cells.entry_cell]
        others = total - own
        isolated = np.flatnonzero(others <= _CANCELLATION * total)
        others[isolated] = 1
        logs = np.log(others)
        rows = max(_CHUNK // cells.centre.size, 1)
        for start in range(0, isolated.size, rows):
            part = isolated[start : start + rows]
            logs[part] = self._isolated_logs(part, bandwidth)
            if np.isneginf(logs[part]).any():
                return -math.inf
        rest = np.maximum(1 - cells.entry_left_out, np.finfo(float).eps)
        return float(cells.entry_mass @ (logs - np.log(rest))) - math.log(bandwidth)

    def _heights(self, distance: Floats, source: Integers, bandwidth: float) -> Floats:
        u = distance * (1 / bandwidth)
        if not self.kernel.kinks:
            rounded = self.step > bandwidth / 16
            return self.kernel.mean_pdf(u, self.step / bandwidth) if rounded else self.kernel.pdf(u)
        # A kernel with corners, sampled at cell centres, does not sum to 1, so its cell mean is used.
        return self.kernel.mean_pdf(u, np.maximum(self.cells.width / bandwidth, 1e-6)[source])

    def _isolated_logs(self, entries: Integers, bandwidth: float) -> Floats:
        """ln Σ over the other clusters, summed directly, for entries where subtraction lost the precision."""
        cells = self.cells
        mass = np.tile(cells.mass, (entries.size, 1))
        if cells.entry_cluster is None:
            mass[np.arange(entries.size), entries] -= cells.entry_left_out[entries]
        else:
            own = cells.entry_cluster[entries]
            row, mate, _ = _ranges(*(np.searchsorted(cells.entry_cluster, own + k) for k in (0, 1)))
            mass[row, cells.entry_cell[mate]] -= cells.entry_mass[mate]
        here = cells.centre[cells.entry_cell[entries], None]
        sources = [cells.centre, *(2 * bound - cells.centre for bound in self.mirrors)]
        with np.errstate(divide="ignore"):
            log_mass = np.log(np.maximum(mass, 0))
            terms = [log_mass + self._log_heights(np.abs(here - source), bandwidth) for source in sources]
            return np.asarray(logsumexp(np.hstack(terms), axis=1))

    def _log_heights(self, distance: Floats, bandwidth: float) -> Floats:
        if self.kernel.log_tail is None:
            return np.log(self._heights(distance, np.arange(distance.shape[1]), bandwidth))
        width = max(self.step / bandwidth, 1e-4)
        near = np.maximum(distance / bandwidth - width / 2, 0)
        inner, outer = self.kernel.log_tail(near), self.kernel.log_tail(near + width)
        return np.asarray(inner + np.log(-np.expm1(outer - inner) / width))


def _ranges(first: Integers, end: Integers) -> tuple[Integers, Integers, Integers]:
    """The ranges first[i]..end[i] laid end to end: each item's i, the item, and where each range starts."""
    lengths = end - first
    starts = np.cumsum(lengths) - lengths
    owner = np.repeat(np.arange(first.size), lengths)
    return owner, np.arange(owner.size) + np.repeat(first - starts, lengths), starts
