"""The highest pressure at which a pipe keeps a target probability of failure."""

import math
from collections.abc import Callable
from functools import cache

from reldb.analyses.pof.loading import Loading
from reldb.stats.overstress import Observed, Overstress, overstress

_STRIDE = 1.15
_MOST_STRIDES = 33  # a hundredth of the pressure at which the search starts, or a hundred times
_TOLERANCE = 1e-6


def allowable_pressure(loading: Loading, strength: Observed, target: float) -> float | None:
    """The peak to which the log can be scaled. None where no pressure is low enough, as heat alone can do.

    The headline can drop as pressure rises and the data begin to carry the kernel law. So the search
    first finds where every law keeps the target, and only then climbs on the headline.
    """

    @cache
    def assess(pressure: float) -> Overstress:
        return overstress(loading.at(pressure), strength)

    def excess(q: float) -> float:
        return math.log(max(q, 1e-320) / target)

    # Near the pressure whose hoop stress equals the mean strength.
    start = strength.moments.mean * 2 * loading.wall / (loading.diameter - 2 * loading.wall)
    cautious = _crossing(lambda pressure: excess(max(assess(pressure).by_law.values())), start)
    if cautious is None or assess(cautious).extrapolated:
        return cautious
    return _crossing(lambda pressure: excess(assess(pressure).q), cautious)


def _crossing(excess: Callable[[float], float], start: float) -> float | None:
    """The pressure nearest to `start` at which `excess` rises through 0, taken from just below."""
    from scipy.optimize import brentq

    too_high = excess(start) > 0
    for _ in range(_MOST_STRIDES):
        step = start / _STRIDE if too_high else start * _STRIDE
        if (excess(step) > 0) != too_high:
            return brentq(excess, min(start, step), max(start, step), rtol=_TOLERANCE) * (1 - 2 * _TOLERANCE)
        start = step
    return None
