"""A sample of lives, each known exactly, within an interval, or only to exceed an age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reldb.stats.arrays import Booleans, Floats


@dataclass(frozen=True)
class LifeSample:
    """`count` units, observed from age `entry`, failed after age `low` and by age `high`.

    The two are equal for an exact age, and `high` is infinite for a unit that had not failed by `low`.
    """

    low: Floats
    high: Floats
    entry: Floats
    count: Floats

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        failed: ArrayLike = True,
        *,
        time_to: ArrayLike | None = None,
        entry: ArrayLike = 0.0,
        count: ArrayLike = 1.0,
    ) -> "LifeSample":
        """`time_to` is NaN where a failure's age is exact. Rows with a count of 0 are dropped."""
        low = np.asarray(time, float)
        high = np.where(failed, low if time_to is None else np.fmax(low, np.asarray(time_to, float)), np.inf)
        entries, counts = (np.broadcast_to(np.asarray(item, float), low.shape) for item in (entry, count))
        sample = cls(low, high, entries, counts)
        return sample if counts.all() else sample.take(counts > 0)

    def take(self, rows: Booleans | slice) -> "LifeSample":
        return LifeSample(self.low[rows], self.high[rows], self.entry[rows], self.count[rows])

    @property
    def failed(self) -> Booleans:
        return self.high < np.inf

    @property
    def grouped(self) -> Booleans:
        """Failures known only within an interval."""
        return self.failed & (self.high > self.low)

    @property
    def failures(self) -> int:
        return round(float(self.count.compress(self.failed).sum()))

    @property
    def last_age(self) -> float:
        return float(np.where(self.failed, self.high, self.low).max())
