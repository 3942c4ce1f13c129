import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from reldb.pipe.stress import axial_stress, governing_stress, hoop_stress
from reldb.stats.density import kernel_density
from reldb.stats.distribution import Truncated
from reldb.stats.interference import interference
from reldb.stats.kernels import KERNELS
from reldb.stats.laws import Law
from reldb.stats.sample import WeightedSample

RANDOM = np.random.default_rng(6)
STRESS, HOURS = RANDOM.normal(280, 20, 400), RANDOM.uniform(0.01, 24, 400)
STRENGTH = RANDOM.normal(400, 15, 60)


def logistic_cdf(u):
    return 1 / (1 + mp.exp(-u * mp.pi / mp.sqrt(3)))


def clipped(reach, cdf):
    return lambda u: cdf(max(min(u / mp.sqrt(reach), 1), -1))


# Written apart from the product's kernels: (pdf, cdf).
EXACT = {
    "gaussian": (mp.npdf, mp.ncdf),
    "epanechnikov": (
        lambda u: max(5 - u * u, 0) * 3 / (20 * mp.sqrt(5)),
        clipped(5, lambda v: (2 + 3 * v - v**3) / 4),
    ),
    "triangular": (
        lambda u: max(mp.sqrt(6) - abs(u), 0) / 6,
        clipped(6, lambda v: (1 + v * (2 - abs(v))) / 2),
    ),
    "uniform": (lambda u: (u * u < 3) / mp.sqrt(12), clipped(3, lambda v: (1 + v) / 2)),
    "logistic": (lambda u: logistic_cdf(u) * logistic_cdf(-u) * mp.pi / mp.sqrt(3), logistic_cdf),
    "laplace": (
        lambda u: mp.exp(-abs(u) * mp.sqrt(2)) / mp.sqrt(2),
        lambda u: mp.exp(u * mp.sqrt(2)) / 2 if u < 0 else 1 - mp.exp(-u * mp.sqrt(2)) / 2,
    ),
}


@given(st.floats(-150, 70), st.floats(0.3, 12), st.floats(2, 12))
def test_gaussian_kernels_match_the_naive_sum(shift, stress_h, strength_h):
    z = (STRESS[:, None] - STRENGTH - shift) / math.hypot(stress_h, strength_h)
    naive = np.average(ndtr(z).mean(axis=1), weights=HOURS)
    stress = kernel_density(WeightedSample.of(STRESS, weights=HOURS), bandwidth=stress_h)
    found = interference(stress, kernel_density(STRENGTH + shift, bandwidth=strength_h))
    assert found == pytest.approx(naive, rel=1e-8)


def test_a_large_log_matches_the_naive_sum_at_1e_15():
    stress, strength = np.random.default_rng(7).uniform(200, 300, 50_000), STRENGTH - STRENGTH.min() + 332
    naive = (
        ndtr((stress[stress > 270, None] - strength) / math.hypot(4, 2)).sum() / stress.size / strength.size
    )
    found = interference(kernel_density(stress, bandwidth=4), kernel_density(strength, bandwidth=2))
    assert naive < 1e-15
    assert found == pytest.approx(naive, rel=1e-6, abs=0)


@given(st.floats(-8, 12), st.floats(0.01, 100))
def test_normal_laws_match_the_closed_form(beta, sd):
    found = interference(Law("normal", 0, 1), Law("normal", beta * math.hypot(1, sd), sd))
    assert found == pytest.approx(ndtr(-beta), rel=1e-8, abs=0)


def quadrature(name, stress, strength, truncated):
    pdf, cdf = EXACT[name]

    def mean(function, centres, h):
        return lambda x: mp.fsum(function((x - c) / h) for c in centres) / len(centres)

    density, stress_cdf, strength_cdf = mean(pdf, stress, 3), mean(cdf, stress, 3), mean(cdf, strength, 5)
    corners = {c + h * k for cs, h in ((stress, 3), (strength, 5)) for c in cs for k in KERNELS[name].kinks}
    if truncated:
        low, high, base = min(strength), max(stress), strength_cdf(min(strength))
        mass = (stress_cdf(high) - stress_cdf(min(stress))) * (strength_cdf(max(strength)) - base)
    else:
        low, high, base, mass = min(stress) - 60, max(strength) + 80, 0, 1
    edges = sorted(x for x in {low, high, *corners, *range(200, 700, 12)} if low <= x <= high)
    # The rule stops on an absolute error, so the integrand is brought to about 1.
    scale = max(density(x) * (strength_cdf(x) - base) for x in np.convolve(edges, [0.5, 0.5], "valid"))
    area = mp.quad(lambda x: density(x) * (strength_cdf(x) - base) / scale, edges, method="gauss-legendre")
    return float(area * scale / 3 / mass)


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize("truncated", [False, True])
def test_every_kernel_matches_mpmath_quadrature(name, truncated):
    gap = -4 if truncated else {"gaussian": 42, "logistic": 85, "laplace": 110}.get(name, 13.3)
    stress, strength = [291.0, 300.0], [300 + gap, 307.3 + gap]
    found = interference(
        *(
            kernel_density(values, kernel=name, bandwidth=h, truncated=truncated)
            for values, h in ((stress, 3), (strength, 5))
        )
    )
    assert found == pytest.approx(quadrature(name, stress, strength, truncated), rel=1e-7, abs=0)


def test_truncated_normal_laws_match_mpmath_quadrature():
    found = interference(
        Truncated(Law("normal", 280, 20), 220, 361), Truncated(Law("normal", 400, 15), 360, 440)
    )
    area = mp.quad(lambda x: mp.npdf(x, 280, 20) * (mp.ncdf(x, 400, 15) - mp.ncdf(360, 400, 15)), [360, 361])
    mass = (mp.ncdf(81 / 20) - mp.ncdf(-3)) * (mp.ncdf(40 / 15) - mp.ncdf(-40 / 15))
    assert found == pytest.approx(float(area / mass), rel=1e-8, abs=0)


def test_uniform_kernels_on_a_large_log_match_their_closed_form():
    stress, strength = np.random.default_rng(8).normal(300, 20, 30_000), STRENGTH[:20] - 30
    # The difference of two equal uniform laws is triangular.
    naive = KERNELS["triangular"].cdf((stress[:, None] - strength) / (4 * math.sqrt(2))).mean()
    found = interference(*(kernel_density(v, kernel="uniform", bandwidth=4) for v in (stress, strength)))
    assert found == pytest.approx(naive, rel=1e-5)


def test_ranges_that_do_not_meet_give_exactly_zero():
    assert interference(Truncated(Law("normal", 0, 1), -3, 3), Truncated(Law("normal", 5, 1), 3, 8)) == 0


def test_stresses_worked_by_hand():
    hoop = hoop_stress([6.0, 6.0, 6.0], 720, 10)
    assert hoop == pytest.approx(210)
    assert axial_stress(210, 50) == pytest.approx(63 - 123.6)
    warming = np.array([0, 50, np.nan])
    cold, warm = 210 * math.sqrt(0.79), math.sqrt(210**2 + 210 * 60.6 + 60.6**2)
    assert governing_stress(hoop, warming, "mises") == pytest.approx([cold, warm, 210])
    assert governing_stress(hoop, warming, "greater") == pytest.approx([210, warm, 210])
    assert governing_stress(hoop, warming, "hoop") == pytest.approx(210)
