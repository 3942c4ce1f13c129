"""Round class widths for tables."""

import math

import numpy as np

from reldb.stats.arrays import Floats


def round_step(span: float, classes: float) -> float:
    """The least of 1, 2 and 5 times a power of ten that covers `span` in at most `classes` steps."""
    power = math.floor(math.log10(span / classes))
    steps = (float(f"{digit}e{power}") for digit in (1, 2, 5, 10))
    return next(step for step in steps if step * classes >= span * (1 - 1e-9))


def edges_up_to(end: float, step: float) -> Floats:
    """0, step, 2 step and so on until `end` is covered, with 3 × 0.1 given as 0.3."""
    count = max(math.ceil(end / step - 1e-9), 1)
    return np.array([float(f"{place * step:.12g}") for place in range(count + 1)])
