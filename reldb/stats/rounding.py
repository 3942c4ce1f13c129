"""The step to which values were rounded, and whether ties are due to rounding or to copying."""

import numpy as np
from numpy.typing import ArrayLike

from reldb.stats.arrays import Floats, Integers

_FINEST_DIVISOR = 10


def distinct_values(ordered: Floats) -> tuple[Floats, Integers]:
    """Of sorted values, the distinct ones and their counts. Differences in the last bits do not count."""
    noise = 1e-14 * max(abs(ordered[0]), abs(ordered[-1]))
    edges = np.flatnonzero(np.concatenate([[True], np.diff(ordered) > noise, [True]]))
    return ordered.take(edges[:-1]), np.diff(edges)


def rounding_step(values: ArrayLike) -> float:
    """The step, in any unit, or 0 where no rounding shows."""
    return step_of(*distinct_values(np.sort(np.asarray(values, dtype=float))))


def step_of(distinct: Floats, counts: Integers) -> float:
    if distinct.size < 2:
        return 0.0
    exact, heaped = _common_step(np.diff(distinct)), _heaped_step(distinct, counts)
    return float(f"{heaped if heaped > 1.5 * exact else exact:.7g}")


def ties_are_copies(distinct: Floats, counts: Integers, step: float) -> bool:
    """Whether many values repeat although the step is much finer than the gaps between them."""
    tied = counts[counts > 1].sum() / counts.sum()
    return bool(distinct.size > 2 and tied > 0.3 and np.median(np.diff(distinct)) > 5 * step)


def _common_step(gaps: Floats) -> float:
    """The greatest step of which every gap is a whole multiple."""
    smallest = float(gaps.min())
    for divisor in range(1, _FINEST_DIVISOR + 1):
        step = smallest / divisor
        # A few gaps rule out most steps, which saves passes over a large sample.
        if all(np.abs(part / step - np.rint(part / step)).max() < 1e-3 for part in (gaps[:50], gaps)):
            return float(gaps.sum() / np.rint(gaps / step).sum())
    return 0.0


def _heaped_step(distinct: Floats, counts: Integers) -> float:
    """The spacing of frequent values (heaps) that are evenly spaced and make up much of the sample.

    This finds the step where only some mills round, or where whole ksi were turned into whole MPa.
    """
    if counts.max() < 3:
        return 0.0
    rising = np.sort(counts)
    typical = rising[np.searchsorted(np.cumsum(rising), 0.6 * counts.sum())]
    heaps = counts >= max(3, typical / 3)
    if heaps.sum() < 4 or counts[heaps].sum() < 0.4 * counts.sum():
        return 0.0
    gaps = np.diff(distinct[heaps])
    spacing = float(np.median(gaps))
    return spacing if np.mean(np.abs(gaps / spacing - 1) < 0.2) >= 0.7 else 0.0
