"""The highest pressure at which a pipe keeps a target probability of failure."""

import math
from collections.abc import Callable
from functools import cache

from reldb.analyses.pof.loading import Loading
from reldb.stats.overstress import Observed, Overstress, overstress

_STEP_FACTOR = 1.15
_MOST_STEPS = 33  # the search reaches from 1/100 to 100 times its starting pressure
_TOLERANCE = 1e-6


def allowable_pressure(loading: Loading, strength: Observed, target: float) -> float | None:
    """The peak to which the log can be scaled. None if no pressure is low enough, as under high thermal stress.

    The headline Q is not monotonic in pressure: it can drop where the kernel law stops being extrapolated. So the
    search first finds the pressure at which every law keeps the target, and goes up from there on the headline.
    """

    @cache
    def assess(pressure: float) -> Overstress:
        return overstress(loading.at(pressure), strength)

    def log_ratio(q: float) -> float:
        return math.log(max(q, 1e-320) / target)

    # Start at the pressure whose hoop stress equals the mean strength.
    start = strength.moments.mean * 2 * loading.wall / (loading.diameter - 2 * loading.wall)
    under_every_law = _root(lambda pressure: log_ratio(max(assess(pressure).by_law.values())), start)
    if under_every_law is None or assess(under_every_law).extrapolated:
        return under_every_law
    return _root(lambda pressure: log_ratio(assess(pressure).q), under_every_law)


def _root(log_ratio: Callable[[float], float], start: float) -> float | None:
    """The pressure nearest to `start` at which `log_ratio` rises through 0, rounded down to keep the target."""
    from scipy.optimize import brentq

    too_high = log_ratio(start) > 0
    for _ in range(_MOST_STEPS):
        step = start / _STEP_FACTOR if too_high else start * _STEP_FACTOR
        if (log_ratio(step) > 0) != too_high:
            root = brentq(log_ratio, min(start, step), max(start, step), rtol=_TOLERANCE)
            return root * (1 - 2 * _TOLERANCE)
        start = step
    return None
