import numpy as np
import pytest
from scipy import stats

from reldb.stats.parametric import FITTED_LAWS, anderson_darling, fit_law, greatest_gap, independent_values
from reldb.stats.sample import WeightedSample

VALUES = np.random.default_rng(9).gamma(6, 2, 150)


def peer_of(law):
    first, second = law.parameters.values()
    if law.name == "weibull":
        return stats.weibull_min(first, scale=second)
    return stats.norm(first, second) if law.name == "normal" else stats.lognorm(second, scale=np.exp(first))


def test_weibull_matches_scipy_maximum_likelihood():
    shape, _, scale = stats.weibull_min.fit(VALUES, floc=0)
    assert fit_law("weibull", VALUES).parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


@pytest.mark.parametrize("name", FITTED_LAWS)
def test_functions_and_distance_match_scipy(name):
    law = fit_law(name, VALUES)
    peer, points, levels = peer_of(law), [-1, 0, 0.5, 12, 60], [1e-12, 0.3, 0.99]
    for ours, theirs, at in (
        (law.pdf, peer.pdf, points),
        (law.cdf, peer.cdf, points),
        (law.sf, peer.sf, points),
        (law.quantile, peer.ppf, levels),
        (law.quantile, peer.ppf, 1 - np.array(levels)),
    ):
        assert ours(at) == pytest.approx(theirs(at), rel=1e-9, abs=0)
    distance = greatest_gap(law, WeightedSample.of(VALUES).sorted())
    assert distance == pytest.approx(stats.kstest(VALUES, peer.cdf).statistic)


def test_laws_of_logarithms_need_positive_values():
    assert fit_law("lognormal", [0, 1, 2]) is fit_law("weibull", [-1, 1, 2]) is None


@pytest.mark.parametrize("count", [10, 25, 60, 150])
def test_normality_test_matches_statsmodels(count):
    from statsmodels.stats.diagnostic import normal_ad

    found = anderson_darling("normal", VALUES[:count])
    assert (found.statistic, found.p_value) == pytest.approx(normal_ad(VALUES[:count]))


def test_weibull_test_holds_its_level_in_simulation():
    random = np.random.default_rng(10)
    p_values = np.array([anderson_darling("weibull", random.weibull(3, 40)).p_value for _ in range(600)])
    assert 0.025 < np.mean(p_values < 0.05) < 0.08


def test_rounding_and_heats_do_not_reject_a_true_normal_law():
    random, heats = np.random.default_rng(11), np.repeat(np.arange(200), 3)
    rejected = []
    for _ in range(100):
        values = (random.normal(400, 15, 200)[heats] + random.normal(0, 3, 600)).round(-1)
        rejected.append(
            anderson_darling("normal", independent_values(WeightedSample.of(values, None, heats), 10)).p_value
            < 0.05
        )
    assert np.mean(rejected) < 0.12
