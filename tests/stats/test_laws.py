"""Parametric laws, their fits and their maps from a normal variable, against scipy and mpmath."""

import math

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy import special, stats
from statsmodels.stats.diagnostic import normal_ad

from reldb.stats import marginals, parametric
from reldb.stats.laws import Law
from reldb.stats.sample import WeightedSample

LAWS = {
    "normal": (Law("normal", 30, 4), stats.norm(30, 4)),
    "lognormal": (Law("lognormal", 3, 0.4), stats.lognorm(0.4, scale=math.exp(3))),
    "weibull": (Law("weibull", 3, 0.4), stats.weibull_min(2.5, scale=math.exp(3))),
    "exponential": (Law("exponential", 3, 1), stats.expon(scale=math.exp(3))),
}
VALUES = 40 * np.random.default_rng(0).weibull(5, 30)
SCORES = np.array([-6, -1, 0.2, 5])


@pytest.mark.parametrize("name", LAWS)
def test_a_law_matches_scipy(name):
    (law, peer), x, levels = LAWS[name], np.array([-1, 1e-3, 0.7, 19, 35, 90]), np.array([1e-30, 0.3, 0.8])
    for function in ("pdf", "cdf", "sf"):
        assert getattr(law, function)(x) == approx(getattr(peer, function)(x), rel=1e-10)
    assert law.quantile(levels) == approx(peer.ppf(levels))
    assert law.sf(peer.isf(levels)) == approx(levels, rel=1e-9, abs=0)
    assert (law.mean(), law.sd(), law.b_life(0.1)) == approx((peer.mean(), peer.std(), peer.ppf(0.1)))
    assert law.log_pdf(x[1:]) == approx(peer.logpdf(x[1:]))
    assert law.standard.log_cdf(law.z([1e-30, 1e-3, 19])) == approx(peer.logcdf([1e-30, 1e-3, 19]))
    assert law.further_reliability(19, 6) == approx(peer.sf(25) / peer.sf(19))
    for age in (0, 19):
        assert (law.density(age), law.hazard(age)) == approx((peer.pdf(age), peer.pdf(age) / peer.sf(age)))
    assert peer.cdf(law.knots()[0]) < 1e-25 > peer.sf(law.knots()[-1])
    matched = Law.of_moments(name, peer.mean(), peer.std())
    assert (matched.location, matched.spread) == approx((law.location, law.spread), rel=1e-10)


@pytest.mark.parametrize("age", [0, 1e-9, 9, 25, 200, 260, 9e4])
def test_mean_residual_life_matches_mpmath(age):
    with mpmath.workdps(40):
        z, hazard = (mpmath.mpf(age) - 30) / 4, (age / mpmath.exp(3)) ** 2.5
        log_z = (mpmath.log(age) - 3) / mpmath.mpf("0.4")
        expected = {
            "normal": 4 * (mpmath.npdf(z) / mpmath.ncdf(-z) - z),
            "lognormal": math.exp(3.08) * mpmath.ncdf(0.4 - log_z) / mpmath.ncdf(-log_z) - age,
            "weibull": 0.4 * math.exp(3) * mpmath.gammainc(0.4, hazard) * mpmath.exp(hazard),
            "exponential": math.exp(3),
        }
    for name, life in expected.items():
        assert LAWS[name][0].mean_residual(age) == approx(float(life), rel=1e-8)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        *[(marginals.Parametric(name, p.mean(), p.std()), p) for name, (_, p) in list(LAWS.items())[:3]],
        (marginals.Truncated(marginals.Parametric("normal", 30, 4), 26, 40), stats.truncnorm(-1, 2.5, 30, 4)),
        (marginals.Truncated(marginals.Parametric("normal", 0, 1), low=9), stats.truncnorm(9, np.inf)),
        (marginals.Truncated(marginals.Parametric("normal", 0, 1), high=-9), stats.truncnorm(-np.inf, -9)),
    ],
)
def test_a_marginal_matches_scipys_quantiles(law, peer):
    x = peer.ppf(special.ndtr(SCORES))
    assert (law.from_normal(SCORES), law.to_normal(x)) == (approx(x), approx(SCORES, rel=1e-5))
    assert (law.mean, law.sd) == approx((peer.mean(), peer.std()))
    assert law.to_normal(np.array([0.5])) == approx(special.ndtri_exp(peer.logcdf([0.5])))
    assert marginals.is_smooth(law)


def test_tabulated_fixed_and_often_zero_marginals_match_their_closed_forms():
    x = np.linspace(-10, 10, 21)
    table = marginals.Tabulated.from_tails(30 + 4 * x, stats.norm.logcdf(x), stats.norm.logsf(x))
    assert (*table.from_normal(SCORES), table.mean, table.sd) == approx((*(30 + 4 * SCORES), 30, 4))
    assert table.to_normal(np.array([-20, 32, 80])) == approx([-np.inf, 0.5, np.inf])
    assert marginals.Fixed(3).to_normal(np.array([2, 3])).tolist() == [-np.inf, np.inf]
    peer = LAWS["lognormal"][1]
    law = marginals.OftenZero(marginals.Parametric("lognormal", peer.mean(), peer.std()), 0.2)
    scores = stats.norm.isf(0.2 * peer.sf([0, 12, 90]))
    assert law.to_normal(np.array([-1, 0, 12, 90])) == approx([-np.inf, *scores])
    assert law.from_normal(np.array([0.8, *scores[1:]])) == approx([0, 12, 90])
    assert not marginals.is_smooth(law)


def test_fits_match_scipy():
    shape, _, scale = stats.weibull_min.fit(VALUES / 100, floc=0)
    logs = np.log(VALUES / 100)
    assert [parametric.fit_law(name, VALUES / 100).parameters for name in parametric.FITTED_LAWS] == [
        approx({"mean": VALUES.mean() / 100, "sd": VALUES.std(ddof=1) / 100}),
        approx({"log_mean": logs.mean(), "log_sd": logs.std(ddof=1)}),
        approx({"shape": shape, "scale": scale}, rel=1e-4),
    ]
    assert parametric.fit_law("weibull", [0, 1, 2]) is None


@pytest.mark.parametrize("shift", [-6, 6])
def test_the_greatest_gap_matches_scipys_kolmogorov_test(shift):
    law, sample = Law("normal", 36 + shift, 8), WeightedSample.of(VALUES).sorted()
    for step in (None, 2):
        peer = stats.norm(36 + shift - np.sign(shift) * (step or 0) / 2, 8)
        found = parametric.greatest_gap(law, sample, *[step] * bool(step))
        assert found == approx(stats.kstest(VALUES, peer.cdf).statistic)


def test_anderson_darling_matches_statsmodels_over_all_four_ranges():
    for skew in np.linspace(0.05, 1.3, 30):
        values = np.exp(skew * stats.norm.ppf((np.arange(16) + 0.5) / 16))
        found = parametric.anderson_darling("normal", values)
        assert (found.statistic, found.p_value) == approx(normal_ad(values))
    assert [parametric.anderson_darling("normal", VALUES[:n]) is None for n in (7, 8)] == [True, False]


def test_anderson_darling_for_weibulls_law_matches_mil_hdbk_17():
    found = parametric.anderson_darling("weibull", VALUES)
    shape, _, scale = stats.weibull_min.fit(VALUES, floc=0)
    z = (np.sort(VALUES) / scale) ** shape
    statistic = (
        sum((1 - 2 * i) / 30 * (math.log(1 - math.exp(-z[i - 1])) - z[30 - i]) for i in range(1, 31)) - 30
    )
    adjusted = (1 + 0.2 / 30**0.5) * statistic
    level = 1 / (1 + math.exp(-0.10 + 1.24 * math.log(adjusted) + 4.48 * adjusted))
    assert (found.statistic, found.p_value) == approx((statistic, level), rel=1e-3)


def test_a_test_counts_one_value_of_each_cluster_spread_evenly_over_its_step():
    levels = np.arange(400.0) - 200
    sample = WeightedSample.of(levels.repeat(3), None, np.arange(400).repeat(3))
    edge = 0.1 * levels.std() / 20
    assert parametric.independent_values(sample).tolist() == levels.tolist()
    assert parametric.independent_values(sample, 0.99 * edge).tolist() == levels.tolist()
    moves = (parametric.independent_values(sample, 1.01 * edge) - levels) / (1.01 * edge)
    assert stats.kstest(moves, stats.uniform(-0.5, 1).cdf).pvalue > 0.01
    assert parametric.independent_values(WeightedSample.of([0.1, 0.2] * 20), 2).min() > 0


@pytest.mark.parametrize("name", ["normal", "lognormal", "weibull"])
def test_ages_beyond_all_lives_have_no_density_and_no_further_life(name):
    law = LAWS[name][0]
    assert (law.density(1e150), law.further_reliability(np.inf, 1)) == (0, 0)
    assert law.mean_residual(0.5) == approx(LAWS[name][1].expect(lambda x: x - 0.5, lb=0.5, conditional=True))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_half_normal_marginal_keeps_its_far_tail(sign):
    law = marginals.Truncated(marginals.Parametric("normal", 0, 1), *sorted([0, sign * np.inf]))
    assert law.to_normal(np.array([sign * 12.0])) == approx([sign * stats.norm.isf(stats.halfnorm.sf(12))])
