"""Division of a time series into blocks long enough to be treated as independent."""

import numpy as np

from reldb.stats.arrays import Floats, Integers

_FEWEST_BLOCKS, _MOST_BLOCKS = 8, 64


def time_blocks(period: Integers, values: Floats, weights: Floats) -> Integers:
    """The block of each value, given the period (usually a day) in which it falls.

    Of n periods whose means have lag-one correlation ρ, a block takes n^(1/3) max(1, 2ρ/(1 − ρ²))^(2/3),
    after Carlstein. There are 8 to 64 blocks where n allows.
    """
    offset = period - period.min()
    present = np.bincount(offset) > 0
    rank: Integers = (np.cumsum(present) - 1)[offset]
    count = int(present.sum())
    if count <= _FEWEST_BLOCKS:
        return rank
    means = np.bincount(rank, weights * values) / np.bincount(rank, weights)
    means -= means.mean()
    correlation = min(float(means[1:] @ means[:-1] / (means @ means)), 0.999) if means.any() else 0.0
    persistence = max(1.0, 2 * correlation / (1 - correlation**2))
    blocks = round((count / persistence) ** (2 / 3))
    return rank * min(max(blocks, _FEWEST_BLOCKS), _MOST_BLOCKS) // count
