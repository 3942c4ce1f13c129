"""Small failure probabilities by importance sampling, with an error that is stated and checked.

Samples are drawn from a mixture of normal laws centred where failure is most probable, and
q = mean(1[failed] φ(u)/mixture(u)), which is unbiased wherever the centres lie. A failure region
with no centre near it is missed by both the estimate and its error, so the centres are found as follows:

1. For smooth margins, FORM gives a centre for each failure mode. Probe points are tested in all
   directions, and FORM restarts from every failing probe that is not near a known design point.
2. For other margins, or if FORM does not converge, the centres come from Markov chains inside
   the failure region, started from failing probes and from a subset simulation.
3. An estimate that misses its target error or depends on a few large weights is not `trusted`.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from reldb.stats.arrays import Floats
from reldb.stats.design_points import ROUGH, LimitState, find_planes
from reldb.stats.failure_search import failing_probes, failure_centres
from reldb.stats.marginals import FARTHEST

# Not Z_95: issued reports hold errors computed with the rounded value, and `verify` recomputes them.
_ROUNDED_Z_95 = 1.96
_TINY = 5e-324
_FIRST_BATCH = 1536
_LARGEST_BATCH = 16 * _FIRST_BATCH
# One draw in six has this sd, so that a curved surface cannot give unbounded weights.
_WIDE_SD = 1.8
_WIDE_EVERY = 6
# An estimate is not trusted if one draw contributes more than this share of it.
_HEAVIEST = 0.02
# A probe is near a design point if its projection on that point's direction is this share of β or more.
_NEAR = 0.7


@dataclass(frozen=True, eq=False)
class RareEvent:
    """`error` is the half-width of the 95 % interval over `q`; it is infinite if no failure was found.

    `centres` (rows) are the most probable failure points, and `typical` is the mean failing point.
    """

    q: float
    error: float
    trusted: bool
    samples: int
    centres: Floats
    typical: Floats


def failure_probability(
    limit_state: LimitState,
    size: int,
    *,
    error: float = 0.01,
    seed: int = 0,
    smooth: bool = False,
    most_samples: int = 4_000_000,
) -> RareEvent:
    """P(any margin ≤ 0) for `size` independent standard normal variables, to a relative `error` at 95 %.

    Set `smooth` only if every margin is continuous. It enables the faster gradient search.
    """
    with np.errstate(all="ignore"):
        if smooth and (points := _design_points(limit_state, size, seed)) is not None:
            budget = min(most_samples, max(int(100 / error**2), 4 * _FIRST_BATCH))
            found = _sample(limit_state, *_distinct(points), error, seed, budget, _FIRST_BATCH)
            if found.trusted:
                return found
        centres = failure_centres(limit_state, size, seed)
        if not len(centres):
            return RareEvent(0.0, math.inf, False, 0, centres, np.zeros(size))
        centres, shares = _balance(limit_state, centres, seed)
        found = _sample(limit_state, centres, shares, error, seed, most_samples, _LARGEST_BATCH)
        return replace(found, centres=centres[np.argsort(-shares)[:8]])


def _design_points(limit_state: LimitState, size: int, seed: int) -> Floats | None:
    """Each mode's design point (rows), and those reached from failing probes near none of them."""
    origin = limit_state(np.zeros((size, 1)))[:, 0]
    if not origin.min() > 0:
        return np.zeros((1, size))
    planes = find_planes(limit_state, np.zeros((len(origin), size)), np.arange(len(origin)), ROUGH)
    if not planes.settled or planes.betas.min() > FARTHEST:
        return None
    points = planes.directions * np.minimum(planes.betas, FARTHEST)[:, None]
    points = points[np.isfinite(planes.betas)]
    failing = failing_probes(limit_state, size, min(2 * planes.betas.min() + 3, FARTHEST), seed)
    unexplained = failing[:, (planes.directions @ failing < _NEAR * planes.betas[:, None]).all(axis=0)]
    if not unexplained.size:
        return points
    more = find_planes(limit_state, unexplained.T, limit_state(unexplained).argmin(axis=0), ROUGH)
    if not more.settled or not np.isfinite(more.betas).all():
        return None
    return np.vstack([points, more.directions * more.betas[:, None]])


def _distinct(points: Floats) -> tuple[Floats, Floats]:
    """The distinct design points whose probability is not negligible, and the share of the draws for each."""
    squares = (points * points).sum(axis=1)
    chances = np.exp((squares.min() - squares) / 2)
    left, kept = chances > 1e-5, []
    while left.any():
        kept.append(int((chances * left).argmax()))
        left &= ((points - points[kept[-1]]) ** 2).sum(axis=1) > 0.5
    # The square root gives a less probable mode enough draws to estimate its part of the error.
    shares = np.sqrt(chances[kept])
    return points[kept], shares / shares.sum()


def _balance(limit_state: LimitState, centres: Floats, seed: int) -> tuple[Floats, Floats]:
    """Move each centre to the mean of the failures that it draws, and share the draws by their probability."""
    shares = np.full(len(centres), 1 / len(centres))
    for attempt in range(3):
        batch = _fresh_batch(centres.shape[1], _LARGEST_BATCH // 2, (seed, 2, attempt))
        points, weights, densities = _draw(limit_state, centres, shares, batch)
        credit = densities / densities.sum(axis=0) * weights[weights > 0]
        if not credit.sum() > 0:
            break
        credit /= credit.max()
        mass = credit.sum(axis=1)
        # A centre moves only if its effective number of points exceeds 10 plus the number of variables.
        movable = mass**2 > (10 + centres.shape[1]) * (credit * credit).sum(axis=1)
        centres = np.where(movable[:, None], credit @ points.T / mass[:, None], centres)
        shares = 0.9 * mass / mass.sum() + 0.1 / len(centres)
    return centres, shares


def _fresh_batch(size: int, count: int, seed: tuple[int, ...]) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(seed)
    return rng.standard_normal((size, count)), rng.random(count)


# Cached, because every section of a route draws the same first batches.
_cached_batch = lru_cache(maxsize=16)(_fresh_batch)


def _draw(
    limit_state: LimitState, centres: Floats, shares: Floats, batch: tuple[Floats, Floats]
) -> tuple[Floats, Floats, Floats]:
    """The failing points, every draw's weight, and each centre's density at the failing points.

    Along the line from the origin to its centre, where most of the scatter lies, each normal law is
    cut into equally likely slices, and two successive draws come from each slice.
    """
    normal, uniform = batch
    size, count = normal.shape
    groups = np.diff(np.rint(np.cumsum(shares) * (count // (2 * _WIDE_EVERY))).astype(int), prepend=0)
    slices = (groups[:, None] * (_WIDE_EVERY - 1, 1)).ravel()
    place = np.arange(count) // 2 - (slices.cumsum() - slices).repeat(2 * slices)
    along = ndtri((place + uniform) / slices.repeat(2 * slices))
    squares = (centres * centres).sum(axis=1)
    axes = (centres.T / np.sqrt(np.maximum(squares, 1e-300))).repeat(2 * _WIDE_EVERY * groups, axis=1)
    points = normal + axes * (along - np.einsum("ij,ij->j", axes, normal))
    points *= np.tile((1, _WIDE_SD), len(groups)).repeat(2 * slices)
    points += centres.T.repeat(2 * _WIDE_EVERY * groups, axis=1)
    failed = np.flatnonzero(~(limit_state(points).min(axis=0) > 0))
    points = points.take(failed, axis=1)
    # Logarithms of each density divided by φ(u). The greatest is subtracted to avoid overflow.
    narrow = centres @ points - squares[:, None] / 2
    spread = np.einsum("ij,ij->j", points, points) * ((1 - _WIDE_SD**-2) / 2) - size * math.log(_WIDE_SD)
    wide = narrow / _WIDE_SD**2 + spread
    top = np.maximum(narrow, wide).max(axis=0)
    shares_drawn = (2 * groups / count)[:, None]
    densities = ((_WIDE_EVERY - 1) * np.exp(narrow - top) + np.exp(wide - top)) * shares_drawn
    weights = np.zeros(count)
    weights[failed] = np.maximum(np.exp(-top) / densities.sum(axis=0), _TINY)
    return points, weights, densities


def _sample(
    limit_state: LimitState, centres: Floats, shares: Floats, error: float, seed: int, budget: int, count: int
) -> RareEvent:
    """Draw batches, the first of `count`, until the estimate can be trusted or the budget is spent."""
    size = centres.shape[1]
    total = heaviest = scatter = 0.0
    moment = np.zeros(size)
    drawn = 0
    while True:
        source = _cached_batch if drawn + count <= 8 * _FIRST_BATCH else _fresh_batch
        points, weights, _ = _draw(limit_state, centres, shares, source(size, count, (seed, 3, drawn)))
        drawn += count
        total += float(weights.sum())
        if not total > 0:
            return RareEvent(0.0, math.inf, False, drawn, centres, moment)
        heaviest = max(heaviest, float(weights.max()))
        scatter = math.hypot(scatter, total * np.linalg.norm((weights[::2] - weights[1::2]) / total))
        moment += points @ weights[weights > 0]
        # A slice cut by the failure surface may show no scatter, so the error includes the largest weight.
        reached = _ROUNDED_Z_95 * math.hypot(scatter, heaviest) / total
        trusted = reached <= error and heaviest <= _HEAVIEST * total
        if trusted or drawn >= budget:
            return RareEvent(min(total / drawn, 1.0), reached, trusted, drawn, centres, moment / total)
        wanted = drawn * (max(reached / error, 1) ** 2 - 1)
        count = min(_FIRST_BATCH * (1 + int(wanted / _FIRST_BATCH)), _LARGEST_BATCH)
