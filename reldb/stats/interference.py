"""The probability that a stress exceeds a strength."""

import math

import numpy as np

from reldb.stats.arrays import Floats
from reldb.stats.distribution import Distribution

_NEGLIGIBLE = 1e-10
_PROBES = 24
_MOST_KINKS = 4000
_LONG_RULE, _SHORT_RULE = map(np.polynomial.legendre.leggauss, (8, 3))


def reliability_index(margin: float, sd: float) -> float:
    """β = margin/sd. Without scatter it is +∞ for a positive margin, and otherwise −∞."""
    return margin / sd if sd else math.inf if margin > 0 else -math.inf


def interference(stress: Distribution, strength: Distribution) -> float:
    """Q = ∫ f_stress(σ) F_strength(σ) dσ, by Gauss–Legendre rules between the knots of both laws.

    Every term is positive, so Q keeps its relative accuracy however small it is.
    """
    stress_knots, strength_knots = stress.knots(), strength.knots()
    low, high = max(stress_knots[0], strength_knots[0]), stress_knots[-1]
    if low >= high:
        return 0.0
    knots = np.unique(np.concatenate([stress_knots, strength_knots]).clip(low, high))
    knots = _significant_knots(stress, strength, knots)
    edges = np.union1d(knots, _significant_kinks(stress, strength, knots))
    # Panels between close kinks are narrow enough for the 3-point rule.
    narrow = np.diff(edges) < np.diff(knots)[np.searchsorted(knots, edges[1:]) - 1] / 16
    total = 0.0
    for panels, rule in ((~narrow, _LONG_RULE), (narrow, _SHORT_RULE)):
        half = np.diff(edges)[panels, None] / 2
        points = edges[:-1][panels, None] + half * (rule[0] + 1)
        total += float((half * rule[1] * stress.pdf(points) * strength.cdf(points)).sum())
    return 1.0 if total > 1 - 10 * _NEGLIGIBLE else total


def _significant_knots(stress: Distribution, strength: Distribution, knots: Floats) -> Floats:
    """Drop the knots at each end that contribute a negligible part of Q.

    For any σ, Q ≥ P(stress > σ) F(σ). Stresses below σ contribute at most F(σ), and those above at most
    P(stress > σ).
    """
    probes = np.unique(np.linspace(0, knots.size - 1, _PROBES).astype(int))
    above, weaker = stress.sf(knots[probes]), strength.cdf(knots[probes])
    negligible = _NEGLIGIBLE * (above * weaker).max()
    first = probes[weaker < negligible].max(initial=0)
    last = probes[above < negligible].min(initial=knots.size - 1)
    return knots[first : last + 1]


def _significant_kinks(stress: Distribution, strength: Distribution, knots: Floats) -> Floats:
    """The kinks in range. Where a law has too many, only those that contribute most to Q."""
    found = []
    for law, exposure in ((stress, strength.cdf), (strength, stress.sf)):
        points, shares = law.kinks()
        inside = (knots[0] < points) & (points < knots[-1])
        points, shares = points[inside], shares[inside]
        if points.size > _MOST_KINKS:
            contribution = shares * np.interp(points, knots, exposure(knots))
            points = points[np.argsort(contribution)[-_MOST_KINKS:]]
        found.append(points)
    return np.concatenate(found)
