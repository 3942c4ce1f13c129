"""The log-likelihood of a censored sample, with its exact gradient and Hessian.

The parameters are θ = (α, b) in z = b x − α, where x is y (age or its logarithm) less `centre`, over
`width`. Without late entry the log-likelihood is concave in them, so Newton's method finds the one maximum.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from reldb.stats.arrays import Floats
from reldb.stats.laws import LawName, standard_of
from reldb.stats.survival.sample import LifeSample

# Arrays of this length stay in the processor's cache, which about halves the time of a large fit.
_BLOCK = 16384


@dataclass(frozen=True)
class Evaluation:
    value: float
    gradient: Floats
    hessian: Floats


class Likelihood:
    """Σ ln f(exact) + Σ ln (R(low) − R(high)) + Σ ln R(survived) − Σ ln R(entry)."""

    def __init__(self, name: LawName, sample: LifeSample, centre: float, width: float) -> None:
        self._standard = standard_of(name)
        self._exact: list[tuple[Floats, Floats]] = []
        # An entry counts as a survival with a negative weight.
        self._survived: list[tuple[Floats, Floats]] = []
        self._between: list[tuple[Floats, Floats, Floats]] = []
        self._exact_count = self._constant = 0.0
        logarithmic = name != "normal"

        def scaled(ages: Floats) -> Floats:
            return ((np.log(ages) if logarithmic else ages) - centre) / width

        for start in range(0, sample.low.size, _BLOCK):
            block = sample.take(slice(start, start + _BLOCK))
            failed, exact = block.failed, block.low == block.high
            survived = ~failed & (block.low > 0) if logarithmic else ~failed
            x, counts = scaled(block.low.compress(exact)), block.count.compress(exact)
            if name == "exponential":
                x = np.maximum(x, -700)  # its density at age 0 is finite and equals that at e^−700
            self._exact.append((x, counts))
            self._exact_count += counts.sum()
            self._constant -= counts.sum() * math.log(width)
            if logarithmic:
                self._constant -= _dot(counts, x) * width + counts.sum() * centre
            self._survived.append((scaled(block.low.compress(survived)), block.count.compress(survived)))
            if (late := block.entry > 0).any():
                self._survived.append((scaled(block.entry.compress(late)), -block.count.compress(late)))
            if (grouped := failed & ~exact).any():
                self._between.append(
                    (scaled(block.low[grouped]), scaled(block.high[grouped]), block.count[grouped])
                )

    def __call__(self, theta: Floats) -> Evaluation:
        alpha, slope = theta
        value, by_a, by_b, by_aa, by_ab, by_bb = sum(self._parts(alpha, slope), np.zeros(6))
        exact = self._exact_count
        return Evaluation(
            value + exact * math.log(slope) + self._constant,
            np.array([by_a, by_b + exact / slope]),
            np.array([[by_aa, by_ab], [by_ab, by_bb - exact / slope**2]]),
        )

    def _parts(self, alpha: float, slope: float) -> Iterator[Floats]:
        groups = (
            (self._exact, self._standard.density_terms),
            (self._survived, self._standard.survival_terms),
        )
        for blocks, terms in groups:
            for x, counts in blocks:
                yield _sums(x, counts, *terms(slope * x - alpha))
        for low, high, counts in self._between:
            yield self._interval_sums(low, high, counts, alpha, slope)

    def _interval_sums(self, low: Floats, high: Floats, counts: Floats, alpha: float, slope: float) -> Floats:
        at_low, at_high = (self._standard.log_sf(slope * x - alpha) for x in (low, high))
        log_mass = at_low + np.log(-np.expm1(at_high - at_low))
        total = np.array([_dot(counts, log_mass), 0, 0, 0, 0, 0])
        by_a = by_b = np.zeros_like(counts)
        for end, sign in ((low, -1), (high, 1)):
            bounded = end > -np.inf  # age 0 on a logarithmic scale has no density
            x = np.where(bounded, end, high)
            log_density, score, _ = self._standard.density_terms(slope * x - alpha)
            share = sign * bounded * np.exp(log_density - log_mass)
            total += _sums(x, counts, np.zeros_like(x), share, share * score)
            by_a, by_b = by_a - share, by_b + share * x
        total[3:] -= [_dot(counts * by_a, by_a), _dot(counts * by_a, by_b), _dot(counts * by_b, by_b)]
        return total


def _sums(x: Floats, counts: Floats, value: Any, first: Any, second: Any) -> Floats:
    """A term's total, and its derivatives by α, b, αα, αb and bb from those by z."""
    moments = counts * x
    return np.array(
        [
            _dot(counts, value),
            -_dot(counts, first),
            _dot(moments, first),
            _dot(counts, second),
            -_dot(moments, second),
            _dot(moments * x, second),
        ]
    )


def _dot(left: Floats, right: Floats) -> float:
    # Not BLAS, whose sum depends on how many threads it has.
    return float(np.einsum("i,i", left, right))
