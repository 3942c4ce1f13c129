"""Turnbull's maximum-likelihood hazards, for failures each known only within a run of the given ages.

With λ the steps of the cumulative hazard, and d their sum over a failure's run,

    ln L = Σ count ln(1 − e^−d) − Σ survivors λ

This is concave, also with late entry. Expectation–maximisation alone takes tens of thousands of rounds to
reach its peak, so each round adds a step of the iterative convex minorant.
"""

from dataclasses import dataclass

import numpy as np

from reldb.stats.arrays import Floats, Integers

_CONVERGED = 1e-6
_MOST_ROUNDS = 1000


@dataclass(frozen=True)
class Runs:
    """`counts` failures lie at one of the ages from place `first` to just before place `last`, of `size`."""

    first: Integers
    last: Integers
    counts: Floats
    size: int

    def sums(self, values: Floats) -> Floats:
        """For each run, the total of a value given for each age."""
        remaining = np.concatenate([values[::-1].cumsum()[::-1], [0.0]])
        return np.asarray(remaining[self.first] - remaining[self.last])

    def covering(self, values: Floats) -> Floats:
        """For each age, the total of a value given for each run."""
        begun, ended = (np.bincount(ends, values, self.size + 1) for ends in (self.first, self.last))
        return np.asarray(np.maximum((begun - ended).cumsum()[:-1], 0), float)


@np.errstate(divide="ignore", over="ignore", invalid="ignore")
def turnbull_hazards(runs: Runs, survivors: Floats) -> tuple[Floats, bool]:
    """λ, and whether the iteration converged. `survivors` are known to outlast each age."""
    # An age that no unit outlasts has an infinite step, so runs that include it add nothing to ln L.
    fatal = survivors <= 0
    open_runs = runs.sums(fatal.astype(float)) == 0
    runs = Runs(runs.first[open_runs], runs.last[open_runs], runs.counts[open_runs], runs.size)
    survivors = np.where(fatal, 1, survivors)
    covered = runs.covering(runs.counts)
    steps = np.where(covered > 0, 1 / runs.size, 0)
    for _ in range(_MOST_ROUNDS):
        pull = runs.covering(runs.counts / np.expm1(runs.sums(steps)))
        excess = pull / survivors - 1
        if converged := bool(max(excess.max(), np.abs(steps * excess).max()) < _CONVERGED):
            break
        steps = _minorant_step(runs, survivors, steps * (pull + covered) / (survivors + covered))
    return np.where(fatal, np.inf, steps), converged


def _minorant_step(runs: Runs, survivors: Floats, steps: Floats) -> Floats:
    """Newton's step in the cumulative hazard with a diagonal Hessian, constrained to be non-decreasing."""
    from scipy.optimize import isotonic_regression

    def log_likelihood(trial: Floats) -> float:
        return float((runs.counts * np.log(-np.expm1(-runs.sums(trial)))).sum() - (survivors * trial).sum())

    odds = 1 / np.expm1(runs.sums(steps))
    gradient = -np.diff(runs.covering(runs.counts * odds) - survivors, append=0)
    curvatures = runs.counts * odds * (1 + odds)
    weights = sum(np.bincount(ends, curvatures, runs.size + 1) for ends in (runs.first, runs.last))
    weights = np.asarray(weights)[1:] + _CONVERGED
    rising = isotonic_regression(steps.cumsum() + gradient / weights, weights=weights).x
    target, here = np.diff(np.maximum(rising, 0), prepend=0), log_likelihood(steps)
    for halvings in range(20):
        trial: Floats = steps + (target - steps) / 2**halvings
        if log_likelihood(trial) >= here:
            return trial
    return steps
