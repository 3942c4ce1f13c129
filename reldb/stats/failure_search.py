"""Finding failure regions in standard normal space without gradients."""

from functools import lru_cache

import numpy as np

from reldb.stats.arrays import Floats
from reldb.stats.design_points import LimitState
from reldb.stats.marginals import FARTHEST

_PROBES = 384
CHAINS = 600
_LEVEL_SHARE = 0.2
_MOST_CENTRES = 48


@lru_cache(maxsize=8)
def _probe_pattern(size: int, count: int, seed: int) -> Floats:
    """Points of the unit ball: random directions, and both ways along each axis."""
    rng = np.random.default_rng([seed, 0])
    directions = rng.standard_normal((size, count))
    spread = directions / np.linalg.norm(directions, axis=0) * np.linspace(0.25, 1, count)
    return np.hstack([spread, *(reach * np.eye(size) for reach in (-1, -0.6, 0.6, 1))])


def failing_probes(
    limit_state: LimitState, size: int, reach: float, seed: int, count: int = _PROBES
) -> Floats:
    """The failing points (columns) among probes in all directions, out to the radius `reach`."""
    points = reach * _probe_pattern(size, count, seed)
    return points[:, limit_state(points).min(axis=0) <= 0]


def failure_centres(limit_state: LimitState, size: int, seed: int) -> Floats:
    """Points (rows) that cover the probable parts of the failure region. Empty if no failure is found."""
    rng = np.random.default_rng([seed, 1])
    found = [failing_probes(limit_state, size, reach, seed, 4 * _PROBES) for reach in (6, 14, FARTHEST)]
    chains = np.hstack(
        [*(points[:, : CHAINS // 3] for points in found), _subset_simulation(limit_state, size, rng)]
    )
    if not chains.size:
        return chains.T
    chains = _run_chains(limit_state, chains, 0.0, 150, rng)
    return _cluster_centres(chains.T)


def _subset_simulation(limit_state: LimitState, size: int, rng: np.random.Generator) -> Floats:
    """Subset simulation: each stage restarts Markov chains from the points of least margin, until they fail."""
    points = rng.standard_normal((size, CHAINS))
    last = np.inf
    for _ in range(40):
        margins = limit_state(points).min(axis=0)
        level = float(np.sort(margins)[int(_LEVEL_SHARE * CHAINS)])
        if level <= 0 or not level < last:
            break
        kept = points[:, margins <= level]
        points = _run_chains(limit_state, kept[:, np.arange(CHAINS) % kept.shape[1]], level, 6, rng)
        last = level
    return points[:, limit_state(points).min(axis=0) <= 0][:, : CHAINS // 3]


def _run_chains(
    limit_state: LimitState, points: Floats, level: float, steps: int, rng: np.random.Generator
) -> Floats:
    """Markov chain steps u ← √(1 − s²) u + s z, accepted if the margin stays under `level`.

    The chain preserves the standard normal law restricted to that region.
    """
    step_sizes = np.full(points.shape[1], 0.4)
    for _ in range(steps):
        moved = np.sqrt(1 - step_sizes**2) * points + step_sizes * rng.standard_normal(points.shape)
        accepted = limit_state(moved).min(axis=0) <= level
        points = np.where(accepted, moved, points)
        step_sizes = np.minimum(step_sizes * np.where(accepted, 1.3, 0.85), 1.0)
    return points


def _cluster_centres(points: Floats) -> Floats:
    """Cluster centres, seeded by the most probable point and then repeatedly by the farthest one left."""
    squares = (points * points).sum(axis=1)
    # Points far from the origin are dropped, because their regions have negligible probability.
    points = points[squares <= squares.min() + 30 + 8 * np.sqrt(points.shape[1])]
    chosen = [points[(points * points).sum(axis=1).argmin()]]
    distances = np.full(len(points), np.inf)
    while len(chosen) < _MOST_CENTRES:
        distances = np.minimum(distances, ((points - chosen[-1]) ** 2).sum(axis=1))
        if distances.max() < 1:
            break
        chosen.append(points[distances.argmax()])
    # A centre is the mean of its neighbours, which averages out the variables that do not affect failure.
    centres = np.array(chosen)
    nearest = ((centres * centres).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
    means = [points[nearest == place].mean(axis=0) for place in range(len(centres))]
    return np.array([*means, points.mean(axis=0)])
