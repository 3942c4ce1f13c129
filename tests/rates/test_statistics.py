import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from reldb.errors import NoDataError
from reldb.stats.count_regression import fit_counts
from reldb.stats.rates import chance_counts, poisson_rate, rate_ratio, share_p_value
from reldb.stats.trend import (
    Counts,
    crow_amsaa,
    laplace_test,
    poisson_trend,
    predict_at_constant_rate,
    predict_from_trend,
)


def yearly(failures, exposure=1000.0, strata=0):
    failures = np.asarray(failures, float)
    times = np.arange(len(failures), dtype=float)
    return Counts(times, failures, np.zeros(len(times)) + exposure, np.zeros(len(times), int) + strata)


@given(st.integers(1, 5000), st.floats(0.01, 1e7))
def test_each_limit_leaves_a_poisson_tail_of_2_5_percent(failures, exposure):
    rate = poisson_rate(failures, exposure)
    assert stats.poisson.sf(failures - 1, rate.low * exposure / 1000) == approx(0.025)
    assert stats.poisson.cdf(failures, rate.high * exposure / 1000) == approx(0.025)


def test_no_failures_have_the_closed_form_limit():
    rate = poisson_rate(0, 1000)
    assert (rate.rate, rate.low, rate.high) == (0, 0, approx(-np.log(0.025)))


@given(st.integers(0, 300), st.integers(1, 300), st.floats(0.1, 10))
def test_ratio_agrees_with_scipys_exact_binomial_interval(first, second, exposure):
    ratio = rate_ratio(first, exposure, second, 1.0)
    low, high = stats.binomtest(first, first + second).proportion_ci(method="exact")
    assert (ratio.low, ratio.high) == approx((low / (1 - low) / exposure, high / (1 - high) / exposure))
    assert (ratio.p_value < 0.05) == (not ratio.low <= 1 <= ratio.high)


def test_a_ratio_over_no_failures_is_unlimited():
    ratio = rate_ratio(3, 1.0, 0, 1.0)
    assert (ratio.ratio, ratio.high, ratio.low) == (None, None, approx(1 / (0.025 ** (-1 / 3) - 1)))
    assert rate_ratio(0, 1.0, 0, 1.0) is None


@given(st.integers(1, 200), st.floats(0.001, 0.999))
def test_the_funnel_holds_exactly_the_counts_that_pass_the_test(total, share):
    passing = [count for count in range(total + 1) if share_p_value(count, total, share) >= 0.004]
    assert chance_counts(total, share, 0.004) == (passing[0], passing[-1])


def test_trend_agrees_with_statsmodels_quasi_poisson():
    strata = np.array([0, 0, 0, 0, 0, 1, 1, 1, 1])
    counts = yearly([30, 12, 41, 9, 15, 60, 22, 48, 20], np.linspace(500, 900, 9), strata)
    design = np.column_stack([counts.times, strata == 0, strata == 1])
    peer = GLM(counts.failures, design, Poisson(), exposure=counts.exposure).fit(
        scale="X2", use_t=True, tol=1e-12
    )
    trend = poisson_trend(counts)
    assert (trend.slope, trend.dispersion, trend.p_value) == approx(
        (peer.params[0], peer.scale, peer.pvalues[0])
    )
    assert (trend.low, trend.high) == approx(np.expm1(peer.conf_int()[0]))


def test_a_perfect_fit_keeps_the_poisson_interval():
    trend = poisson_trend(yearly([10, 10, 10]))
    assert (trend.direction, trend.high) == ("unclear", approx(np.expm1(1.959964 / np.sqrt(20))))


@pytest.mark.parametrize("failures", [[0, 0, 0, 9], [9, 0, 0, 0], [0, 0, 0], [4, 9]])
def test_there_is_no_trend_without_a_finite_estimate_or_a_degree_of_freedom(failures):
    assert poisson_trend(yearly(failures)) is None


@pytest.mark.parametrize(("mean", "scatter"), [(3, 1e-6), (100, 1e-6), (100, 0.05)])
def test_trend_and_prediction_intervals_cover_in_simulation(mean, scatter):
    random, slope, covered = np.random.default_rng(1), -0.04, []
    for _ in range(400):
        means = mean * np.exp(slope * np.arange(13)) * random.gamma(1 / scatter, scatter, 13)
        *past, following = random.poisson(means)
        trend = poisson_trend(counts := yearly(past))
        predicted = predict_from_trend(counts, trend, 12, np.array([1000.0]))
        covered.append(
            (trend.low <= np.expm1(slope) <= trend.high, predicted.low <= following <= predicted.high)
        )
    assert all(0.92 < share < 0.995 for share in np.mean(covered, axis=0))


def test_constant_rate_prediction_holds_the_counts_that_the_binomial_test_accepts():
    accepted = [count for count in range(60) if share_p_value(count, count + 40, 1 / 5) > 0.05]
    predicted = predict_at_constant_rate(40, 4.0, 1.0)
    assert (predicted.expected, predicted.low, predicted.high) == (10, accepted[0], accepted[-1])


def test_laplace_and_crow_amsaa_match_their_closed_forms():
    assert laplace_test(np.array([0.5, 0.75, 1.0])).statistic == approx(1.5)
    growth = crow_amsaa(np.exp([-0.5, -1.5, -4.0]))
    assert (growth.shape, growth.low, growth.high) == approx((0.5, *stats.chi2.ppf([0.025, 0.975], 6) / 12))


@pytest.fixture
def scattered():
    random = np.random.default_rng(2)
    design = np.column_stack([np.ones(120), np.arange(120) // 4 % 2, random.normal(size=120)])
    exposure = random.uniform(1, 9, 120)
    means = exposure * np.exp(design @ [0, 0.7, 0.2]) * np.repeat(random.gamma(2, 0.5, 30), 4)
    return design, random.poisson(means).astype(float), exposure


def test_negative_binomial_maximises_the_likelihood_of_scipy_nbinom(scattered):
    design, failures, exposure = scattered

    def misfit(parameters):
        means, alpha = exposure * np.exp(design @ parameters[:-1]), parameters[-1]
        return -stats.nbinom.logpmf(failures, 1 / alpha, 1 / (1 + alpha * means)).sum()

    best = optimize.minimize(misfit, [0.1, 0.5, 0.1, 1], method="Nelder-Mead", options={"xatol": 1e-8})
    fit = fit_counts(design, failures, exposure, np.arange(120))
    assert fit.model == "negative-binomial"
    assert [*fit.coefficients, fit.alpha] == approx(best.x, abs=1e-6)


def test_clustered_errors_match_the_sandwich_formula(scattered):
    design, failures, exposure = scattered
    units = np.arange(120) // 4
    fit = fit_counts(design, failures, exposure, units, "poisson")
    means = exposure * np.exp(design @ fit.coefficients)
    bread = np.linalg.inv(design.T @ np.diag(means) @ design)
    scores = [(failures - means)[units == unit] @ design[units == unit] for unit in range(30)]
    meat = sum(np.outer(score, score) for score in scores) * 30 / 29
    assert fit.errors == approx(np.sqrt(np.diag(bread @ meat @ bread)))


def test_a_coefficient_that_runs_to_infinity_is_refused():
    design = np.array([[1, 0, 0], [1, 1, 0], [1, 1, 1]], float)
    with pytest.raises(NoDataError, match="--factor"):
        fit_counts(design, np.array([4.0, 0, 3]), np.ones(3), np.arange(3))
