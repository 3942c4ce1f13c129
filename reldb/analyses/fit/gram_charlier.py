"""The Gram–Charlier part of a fit, with observed against expected counts."""

import math
from collections.abc import Sequence

import numpy as np

from reldb.analyses.fit.result import Bin, SeriesFit
from reldb.stats.arrays import Floats
from reldb.stats.distribution import Distribution
from reldb.stats.gram_charlier import GramCharlier
from reldb.stats.laws import Law
from reldb.stats.moments import Moments
from reldb.stats.sample import WeightedSample

_MOST_CLASSES = 16


def series_fit(
    curve: Moments, sample: WeightedSample, count: int, step: float, at: Sequence[float]
) -> SeriesFit:
    """The series with the moments `curve`, against `sample`, which stands for `count` values rounded to `step`."""
    series = GramCharlier.of(curve)
    negative = tuple(series.negative_ranges()) if series else ()
    valid_series = None if negative else series
    edges = class_edges(sample, step, min(math.ceil(math.log2(count)) + 1, _MOST_CLASSES))
    observed = count * np.histogram(sample.values, edges, weights=sample.shares)[0]
    normal = Law("normal", curve.mean, curve.sd)
    bins = []
    for low, high, seen in zip(edges[:-1].tolist(), edges[1:].tolist(), observed.tolist(), strict=True):
        is_negative = any(start < high and low < end for start, end in negative)
        bins.append(
            Bin(
                low,
                high,
                round(seen) if sample.weights is None else seen,
                count * _probability_between(series, curve.mean, low, high)
                if series and not is_negative
                else None,
                count * _probability_between(normal, curve.mean, low, high),
            )
        )
    return SeriesFit(
        valid=valid_series is not None,
        **vars(curve),
        ordinates=tuple(series.ordinate(at).tolist()) if series else None,
        density=tuple(series.pdf(at).tolist()) if series else None,
        below=tuple(valid_series.cdf(at).tolist()) if valid_series else None,
        above=tuple(valid_series.sf(at).tolist()) if valid_series else None,
        negative_ranges=negative,
        bins=tuple(bins),
    )


def class_edges(sample: WeightedSample, step: float, classes: int) -> Floats:
    """Round edges for about this many classes. For coarsely rounded values, a class is whole steps wide."""
    low, high = sample.limits
    rough = (high - low) / classes or abs(high) / 10 or 1.0
    if step > rough / 20:
        width, first = step * max(round(rough / step), 1), low - step / 2
    else:
        decade = 10.0 ** math.floor(math.log10(rough))
        width = decade * min((1, 2, 2.5, 5, 10), key=lambda factor: abs(math.log(factor * decade / rough)))
        first = width * math.floor(low / width)
    edges = first + width * np.arange(math.floor((high - first) / width) + 2)
    edges[0], edges[-1] = min(edges[0], low), max(edges[-1], high)
    return edges


def _probability_between(law: Distribution, mean: float, low: float, high: float) -> float:
    return float(law.cdf(high) - law.cdf(low) if low < mean else law.sf(low) - law.sf(high))
