"""The first-order reliability method (FORM): the likeliest failing points in standard normal space."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reldb.stats.marginals import FARTHEST, Array

# Points as columns (variables × n) -> margins (modes × n). A point fails where any margin is ≤ 0.
LimitState = Callable[[Array], Array]

_STEP = 1e-5
_FULL_STEPS = 8
_MOST_STEPS = 60
# A mode whose β² exceeds the least by this much holds under 1e-8 of its probability.
_IRRELEVANT = 40.0


@dataclass(frozen=True, eq=False)
class Planes:
    """For each search, the half-space direction · u ≥ beta that stands for its failure mode.

    `settled` says that every search converged, found no slope (an infinite beta) or is too far out to matter.
    """

    betas: Array
    directions: Array
    converged: NDArray[np.bool_]
    settled: bool


def find_planes(
    limit_state: LimitState, starts: Array, modes: NDArray[np.intp], *, tolerance: float = 1e-4
) -> Planes:
    """Hasofer–Lind–Rackwitz–Fiessler steps, u ← (∇g · u − g) ∇g/|∇g|², from all `starts` (rows) at once.

    Search i follows the margin `modes[i]`. A search that does not settle is marked so.
    """
    count, size = starts.shape
    offsets = _STEP * np.eye(size, size + 1, 1)[:, None, :]
    searches = np.arange(count)
    points = starts
    for step in range(_MOST_STEPS):
        probes = (points.T[:, :, None] + offsets).reshape(size, -1)
        margins = limit_state(probes).reshape(-1, count, size + 1)[modes, searches]
        slopes = margins[:, :1] - margins[:, 1:]
        steepness = np.sqrt((slopes * slopes).sum(axis=1))
        flat = ~(steepness > 0)
        steepness[flat] = np.inf
        directions = slopes / steepness[:, None]
        betas = (directions * points).sum(axis=1) + _STEP * margins[:, 0] / steepness
        betas[flat] = np.inf
        moves = directions * np.minimum(np.maximum(betas, -FARTHEST), FARTHEST)[:, None] - points
        converged = (moves * moves).sum(axis=1) < tolerance**2
        converged[flat] = False
        nearest = max(betas.min(), 0.0)
        settled = bool((converged | flat | (betas > np.sqrt(nearest**2 + _IRRELEVANT))).all())
        if settled:
            break
        # Full steps can circle a curved surface for ever; shorter ones settle.
        points = points + (moves if step < _FULL_STEPS else 0.35 * moves)
    return Planes(betas, directions, converged, settled)


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """The squares of `direction` are the variables' shares; FORM's probability is Φ(−beta)."""

    beta: float
    direction: Array


def design_point(limit_state: LimitState, starts: Array) -> DesignPoint | None:
    """The nearest point of the failure surface, searching every mode from the origin and from `starts`."""
    starts = np.vstack([np.zeros(starts.shape[1]), starts])
    count = len(limit_state(starts[:1].T))
    with np.errstate(all="ignore"):
        planes = find_planes(
            limit_state, np.repeat(starts, count, axis=0), np.tile(np.arange(count), len(starts))
        )
    if not planes.converged.any():
        return None
    best = int(np.where(planes.converged, planes.betas, np.inf).argmin())
    beta = float(planes.betas[best])
    # A known failing point that is nearer shows that the searches settled on a lesser mode only.
    failing = starts[limit_state(starts.T).min(axis=0) <= 0]
    if len(failing) and np.linalg.norm(failing, axis=1).min() < beta - 0.01:
        return None
    return DesignPoint(beta, planes.directions[best])
