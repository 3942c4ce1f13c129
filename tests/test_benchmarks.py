"""reldb's side of `make bench` on small data, against the benchmark's own references."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special, stats

FOLDER = Path(__file__).parents[1] / "benchmarks" / "speed"
ours, references = (SimpleNamespace(**runpy.run_path(FOLDER / name)) for name in ("ours.py", "references.py"))
YIELDS = np.random.default_rng(1).normal(420, 20, 300)


def test_the_bandwidth_and_density_match_sums_over_all_pairs():
    bandwidth, grid = references.likeliest_bandwidth(YIELDS), np.array([380.0, 425.0])
    assert ours.bandwidth(YIELDS)() == pytest.approx(bandwidth, rel=1e-3)
    naive = stats.norm.pdf(grid[:, None], YIELDS, bandwidth).mean(axis=1)
    assert ours.density(YIELDS, grid)() == pytest.approx(naive, rel=1e-3)


def test_stress_strength_and_its_reference_match_the_sum_over_all_pairs():
    stresses, strengths = np.random.default_rng(2).normal(260, 15, 30_000), YIELDS[:20]
    naive = special.ndtr((stresses[:, None] - strengths) / 10).mean()
    assert references.overstress([stresses], strengths, 10) == pytest.approx(naive, rel=1e-8, abs=0)
    assert ours.stress_strength(stresses, strengths, [6, 8])() == pytest.approx(naive, rel=1e-6, abs=0)


def test_weibull_limits_match_the_profile_equation():
    lives = 30 * np.random.default_rng(3).weibull(2.3, 5000)
    ages, failed = np.minimum(lives, 28), lives <= 28
    assert np.array(ours.weibull(ages, failed)()) == pytest.approx(references.weibull(ages, failed))


def test_a_section_matches_gauss_hermite_quadrature():
    means, pipe = np.array([[410, 0.003, 6.2, 11, 35, 4e-4]]), np.array([1020, 998, 6])
    truth = references.section(means[0], 0.05 * means[0], *pipe)
    assert ours.sections(means, 0.05 * means, pipe)() == pytest.approx([truth], rel=0.05, abs=0)
