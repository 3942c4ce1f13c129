"""Observed values, with the weight of each and the cluster that it came from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reldb.errors import NoDataError, ReldbError
from reldb.stats.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class WeightedSample:
    """`weights` sum to 1, or are None if equal. `clusters` count from 0, or are None if each value is one.

    `size` is Kish's effective sample size, (Σw)²/Σw².
    """

    values: Floats
    weights: Floats | None
    clusters: Integers | None
    size: float

    @classmethod
    def of(
        cls,
        values: "ArrayLike | WeightedSample",
        weights: ArrayLike | None = None,
        clusters: ArrayLike | None = None,
        *,
        size: float | None = None,
    ) -> "WeightedSample":
        """Values of zero weight are dropped. Give `size` where one value represents several readings."""
        if isinstance(values, WeightedSample):
            return values
        numbers = np.asarray(values, dtype=float).ravel()
        labels = None if clusters is None else np.asarray(clusters)
        shares = None if weights is None else np.asarray(weights, dtype=float)
        if shares is not None:
            if not (np.isfinite(shares) & (shares >= 0)).all():
                raise ReldbError("stats.bad-weight")
            kept = shares > 0
            numbers, labels = numbers[kept], None if labels is None else labels[kept]
            shares = shares[kept] / shares[kept].sum()
        if not numbers.size:
            raise NoDataError("stats.no-values")
        if not np.isfinite(numbers).all():
            raise ReldbError("stats.not-finite")
        if shares is not None and np.ptp(shares) == 0:
            shares = None
        worth = numbers.size if shares is None else 1 / float(shares @ shares)
        return cls(numbers, shares, _numbered(labels), worth if size is None else size)

    @property
    def shares(self) -> Floats:
        return np.full(self.values.size, 1 / self.values.size) if self.weights is None else self.weights

    @property
    def cluster_numbers(self) -> Integers:
        return np.arange(self.values.size) if self.clusters is None else self.clusters

    @property
    def cluster_count(self) -> int:
        return self.values.size if self.clusters is None else int(self.clusters.max()) + 1

    @cached_property
    def limits(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    @property
    def has_spread(self) -> bool:
        """Differences in the last bits, such as a unit conversion leaves, do not count as spread."""
        low, high = self.limits
        return high - low > 1e-14 * max(abs(low), abs(high))

    def require_spread(self) -> None:
        if not self.has_spread:
            raise NoDataError("stats.no-spread", value=self.values[0])

    def sorted(self) -> "WeightedSample":
        if self.weights is None and self.clusters is None:
            return WeightedSample(np.sort(self.values), None, None, self.size)
        order = np.argsort(self.values)
        return WeightedSample(
            self.values[order],
            None if self.weights is None else self.weights[order],
            None if self.clusters is None else self.clusters[order],
            self.size,
        )

    def quantile(self, probability: ArrayLike) -> Floats:
        """Interpolated between equally weighted values; otherwise the value where the weight is reached."""
        wanted = np.asarray(probability, dtype=float)
        if self.weights is None:
            return np.asarray(np.quantile(self.values, wanted))
        return np.asarray(np.quantile(self.values, wanted, weights=self.weights, method="inverted_cdf"))


def _numbered(labels: NDArray[np.generic] | None) -> Integers | None:
    if labels is None:
        return None
    names, numbers = np.unique(labels, return_inverse=True)
    return None if names.size == labels.size else numbers


def run_starts(labels: NDArray[np.generic]) -> Integers:
    """Where each run of equal labels begins."""
    return np.concatenate([[0], np.flatnonzero(labels[1:] != labels[:-1]) + 1])
