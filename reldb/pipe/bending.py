"""Curvature from the coordinates of a pipe's axis."""

import numpy as np

from reldb.stats.arrays import Floats


def curvature_of_axis(stations: Floats, coordinates: Floats) -> Floats:
    """K = y''/(1 + y'²)^1.5 from each three neighbouring stations, so without the first and the last.

    The actual station spacings are used: on a slope, a spacing error of 1 cm would appear as curvature.
    """
    slopes = np.diff(coordinates) / np.diff(stations)
    second = 2 * np.diff(slopes) / (stations[2:] - stations[:-2])
    return np.asarray(second / (1 + ((slopes[1:] + slopes[:-1]) / 2) ** 2) ** 1.5)
