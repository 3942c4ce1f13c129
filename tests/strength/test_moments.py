import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from reldb.errors import NoDataError, ReldbError
from reldb.stats.gram_charlier import GramCharlier
from reldb.stats.moments import moments, subgroup_moments
from reldb.stats.sample import WeightedSample

SKEWED = np.random.default_rng(1).gamma(2, 3, 203)


def test_moments_match_scipy():
    found = moments(SKEWED)
    assert found.mean == pytest.approx(SKEWED.mean())
    assert found.sd == pytest.approx(SKEWED.std(ddof=1))
    assert found.skewness == pytest.approx(stats.skew(SKEWED, bias=False))
    assert found.excess == pytest.approx(stats.kurtosis(SKEWED, bias=False))


@pytest.mark.parametrize(
    "name", ["Lew", "Lottery", "Mavro", "Michelso", "NumAcc1", "NumAcc2", "NumAcc3", "NumAcc4"]
)
def test_mean_and_sd_match_nist_certified_values(shared_data, name):
    header, data = re.split(r"\n-{5,}", (shared_data / "nist" / f"{name}.dat").read_text())
    mean, sd = map(float, re.findall(r"^Sample (?:Mean|Standard).*:\s+(\S+)", header, re.MULTILINE))
    found = moments([float(word) for word in data.split()])
    assert found.mean == pytest.approx(mean, rel=1e-14)
    assert found.sd == pytest.approx(sd, rel=1e-8)


def test_weighted_sd_matches_numpy_reliability_weights():
    weights = np.random.default_rng(2).uniform(0, 5, SKEWED.size)
    found = moments(SKEWED, weights)
    assert found.mean == pytest.approx(np.average(SKEWED, weights=weights))
    assert found.sd**2 == pytest.approx(np.cov(SKEWED, aweights=weights))


def test_merged_readings_have_the_moments_of_the_readings():
    readings = SKEWED.round()
    values, counts = np.unique(readings, return_counts=True)
    merged = moments(WeightedSample.of(values, counts, size=readings.size))
    assert vars(merged) == pytest.approx(vars(moments(readings)))


@given(st.integers(-100, 100))
def test_shape_does_not_depend_on_the_unit(exponent):
    found, plain = moments(SKEWED * 10.0**exponent), moments(SKEWED)
    assert (found.skewness, found.excess) == pytest.approx((plain.skewness, plain.excess))


def test_small_samples_have_no_higher_moments():
    assert moments([1, 2]).skewness is None
    assert moments([1, 2, 4]).excess is None
    assert moments([1, 2, 4]).skewness == pytest.approx(stats.skew([1, 2, 4], bias=False))


@pytest.mark.parametrize("values", [[360] * 9, [360], [0.3, 0.1 + 0.2]])
def test_no_spread_is_refused(values):
    with pytest.raises(NoDataError, match="no spread"):
        moments(values)


def test_subgroups_average_scipy_k_statistics():
    k2, k3, k4 = (stats.kstat(SKEWED[:200].reshape(40, 5), n, axis=1).mean() for n in (2, 3, 4))
    found = subgroup_moments(SKEWED, 5)
    assert found.left_out == 3
    assert tuple(vars(found.moments).values()) == pytest.approx(
        (SKEWED[:200].mean(), k2**0.5, k3 / k2**1.5, k4 / k2**2)
    )
    assert found.p_value > 0.01 > subgroup_moments(np.sort(SKEWED), 5).p_value


@pytest.mark.parametrize("size", [3, 204])
def test_impossible_subgroups_are_refused(size):
    with pytest.raises(ReldbError, match="--subgroup"):
        subgroup_moments(SKEWED, size)


def test_series_matches_statsmodels_pdf_mvsk():
    from statsmodels.sandbox.distributions.extras import pdf_mvsk

    points = np.linspace(-10, 20, 13)
    assert GramCharlier(4, 3, 0.6, 0.9).pdf(points) == pytest.approx(pdf_mvsk([4, 9, 0.6, 0.9])(points))


def test_series_tails_are_the_integrals_of_its_density():
    series = GramCharlier(4, 3, 0.4, 1.1)
    for tail, point, far in ((series.cdf, -17, -50), (series.sf, 28, 60)):
        area = integrate.quad(series.pdf, point, far, epsabs=0)[0]
        assert tail(point) == pytest.approx(abs(area), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("skewness", "excess", "valid"),
    [(0, 0, True), (0, 3.999, True), (0, 4.001, False), (0, -1e-9, False), (1e-6, 0, False)],
)
def test_validity_at_the_known_limits_of_the_positive_region(skewness, excess, valid):
    assert GramCharlier(0, 1, skewness, excess).valid is valid


def test_negative_ranges_are_where_the_density_is_negative():
    series = GramCharlier(10, 2, 1.2, -0.3)
    ranges = series.negative_ranges()
    assert ranges[0][0] == -math.inf
    for point in np.linspace(-10, 50, 301):
        assert (series.pdf(point) < 0) == any(low < point < high for low, high in ranges)
