"""The first-order reliability method (FORM): the most probable failure points in standard normal space."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reldb.stats.arrays import Booleans, Floats, Integers
from reldb.stats.marginals import FARTHEST

# Points as columns (variables × n) -> margins (modes × n). A point fails where any margin is ≤ 0.
LimitState = Callable[[Floats], Floats]

# A mode whose β² exceeds the least by this much has under 1e-8 of that mode's probability.
_IRRELEVANT = 40.0


@dataclass(frozen=True)
class SearchSettings:
    """Distances are in sds. Steps after the first `full_steps` are multiplied by `damped`.

    Full steps can oscillate without converging on a curved surface.
    """

    tolerance: float
    difference: float = 1e-5
    full_steps: int = 8
    damped: float = 0.35
    most_steps: int = 60


EXACT = SearchSettings(1e-4)
# Accurate enough for the centre of an importance sample.
ROUGH = SearchSettings(0.3)
# For a law estimated from a sample, whose margin has small local bumps.
CAUTIOUS = SearchSettings(0.01, difference=0.02, full_steps=0, damped=0.04, most_steps=500)


@dataclass(frozen=True, eq=False)
class Planes:
    """For each search, the half-space direction · u ≥ beta that approximates its failure mode.

    `settled` says that every search converged, found no slope (an infinite beta) or has a negligible probability.
    """

    betas: Floats
    directions: Floats
    converged: Booleans
    settled: bool


def find_planes(limit_state: LimitState, starts: Floats, modes: Integers, settings: SearchSettings) -> Planes:
    """Hasofer–Lind–Rackwitz–Fiessler steps, u ← (∇g · u − g) ∇g/|∇g|², from all `starts` (rows) at once.

    Search i follows the margin `modes[i]`.
    """
    count, size = starts.shape
    offsets = settings.difference * np.eye(size, size + 1, 1)[:, None, :]
    searches = np.arange(count)
    points = starts
    for step in range(settings.most_steps):
        probes = (points.T[:, :, None] + offsets).reshape(size, -1)
        margins = limit_state(probes).reshape(-1, count, size + 1)[modes, searches]
        slopes = margins[:, :1] - margins[:, 1:]
        steepness = np.sqrt((slopes * slopes).sum(axis=1))
        flat = ~(steepness > 0)
        steepness[flat] = np.inf
        directions = slopes / steepness[:, None]
        betas = (directions * points).sum(axis=1) + settings.difference * margins[:, 0] / steepness
        betas[flat] = np.inf
        moves = directions * np.minimum(np.maximum(betas, -FARTHEST), FARTHEST)[:, None] - points
        converged = (moves * moves).sum(axis=1) < settings.tolerance**2
        converged[flat] = False
        nearest = max(betas.min(), 0.0)
        settled = bool((converged | flat | (betas > np.sqrt(nearest**2 + _IRRELEVANT))).all())
        if settled:
            break
        points = points + (moves if step < settings.full_steps else settings.damped * moves)
    return Planes(betas, directions, converged, settled)


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """The squares of `direction` are the variables' shares; FORM's probability is Φ(−beta)."""

    beta: float
    direction: Floats


def design_point(limit_state: LimitState, starts: Floats) -> DesignPoint | None:
    """The nearest point of the failure surface, searching every mode from the origin and from `starts`."""
    starts = np.vstack([np.zeros(starts.shape[1]), starts])
    margins = limit_state(starts.T)
    # A search that ends farther from the origin than a known failing point has found only a local optimum.
    farthest = np.linalg.norm(starts[margins.min(axis=0) <= 0], axis=1).min(initial=np.inf) + 0.01
    points, modes = starts.repeat(len(margins), axis=0), np.tile(np.arange(len(margins)), len(starts))
    for settings in (EXACT, CAUTIOUS):
        with np.errstate(all="ignore"):
            planes = find_planes(limit_state, points, modes, settings)
        betas = np.where(planes.converged, planes.betas, np.inf)
        if betas.min() < farthest:
            return DesignPoint(float(betas.min()), planes.directions[betas.argmin()])
    return None
