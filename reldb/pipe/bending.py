"""Curvature from the coordinates of a pipe's axis."""

from reldb.stats.marginals import Array


def curvature_of_axis(coordinates: Array, step: float) -> Array:
    """K = y''/(1 + y'²)^1.5 by central differences along the last axis, so without the two end stations."""
    before, here, after = coordinates[..., :-2], coordinates[..., 1:-1], coordinates[..., 2:]
    slope = (after - before) / (2 * step)
    return ((after - here) - (here - before)) / step**2 / (1 + slope * slope) ** 1.5
