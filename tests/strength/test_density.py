import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from reldb.errors import ReldbError
from reldb.stats import bandwidth as bandwidth_module
from reldb.stats.density import is_oversmoothed, kernel_density
from reldb.stats.kernels import KERNELS
from reldb.stats.rounding import rounding_step
from reldb.stats.sample import WeightedSample

RANDOM = np.random.default_rng(3)
STEEL = RANDOM.normal(400, 18, 500)
DEFECTS = RANDOM.exponential(0.8, 300)
HEATS = np.repeat(np.arange(100), 4)
SPECIMENS = RANDOM.normal(400, 18, 100)[HEATS] + RANDOM.normal(0, 2, 400)
WEIGHTS = RANDOM.uniform(0.1, 3, 400)


def naive_information(values, bandwidth, kernel="gaussian", weights=None, clusters=None, mirror=None, step=0):
    weights = np.ones(values.size) if weights is None else weights
    clusters = np.arange(values.size) if clusters is None else clusters
    shape, heights = KERNELS[kernel], 0
    for sources in [values] if mirror is None else [values, 2 * mirror - values]:
        u, half = -np.abs(values[:, None] - sources) / bandwidth, step / 2 / bandwidth
        heights += (shape.cdf(u + half) - shape.cdf(u - half)) / step if step else shape.pdf(u) / bandwidth
    others = (clusters[:, None] != clusters) * weights
    with np.errstate(divide="ignore"):
        return np.average(np.log((heights * others).sum(axis=1) / others.sum(axis=1)), weights=weights)


def assert_naive_peak(density, values, **options):
    """The naive J is lower one percent to either side, and agrees at the peak."""
    lower, peak, higher = (
        naive_information(values, density.bandwidth * ratio, **options) for ratio in (0.99, 1, 1.01)
    )
    assert lower < peak > higher
    assert density.trials[0].information == pytest.approx(peak, abs=1e-4)


@pytest.mark.parametrize("name", KERNELS)
def test_each_kernel_has_unit_mass_and_sd_and_its_own_cdf(name):
    kernel = KERNELS[name]

    def integral(power, end):
        corners = [point for point in kernel.kinks if point < end] or None
        return integrate.quad(lambda u: u**power * kernel.pdf(np.array(u)), -45, end, points=corners)[0]

    assert (integral(0, 45), integral(2, 45)) == pytest.approx((1, 1))
    assert kernel.cdf(np.array([-1.2, 0.4])) == pytest.approx([integral(0, -1.2), integral(0, 0.4)])
    if kernel.log_tail:
        assert kernel.log_tail(np.array(9.0)) == pytest.approx(math.log(kernel.tail(np.array(9.0))))


def test_bandwidth_matches_statsmodels_cv_ml():
    from statsmodels.nonparametric.kernel_density import KDEMultivariate

    peer = KDEMultivariate(STEEL[:300], "c", bw="cv_ml", rng=0).bw[0]
    assert kernel_density(STEEL[:300]).bandwidth == pytest.approx(peer, rel=2e-3)


@pytest.mark.parametrize("name", KERNELS)
def test_no_bandwidth_beats_the_chosen_one_on_the_naive_criterion(name):
    values = STEEL[:250]
    chosen = kernel_density(values, kernel=name).bandwidth
    rivals = [naive_information(values, h, name) for h in np.geomspace(1, 40, 40)]
    assert naive_information(values, chosen, name) > max(rivals) - (3e-3 if name == "uniform" else 1e-4)


def test_whole_heats_are_left_out_as_in_the_naive_sum():
    density = kernel_density(WeightedSample.of(SPECIMENS, weights=WEIGHTS, clusters=HEATS))
    assert_naive_peak(density, SPECIMENS, weights=WEIGHTS, clusters=HEATS)
    assert density.bandwidth > 1.5 * kernel_density(SPECIMENS).bandwidth


def test_blocks_of_a_drifting_log_match_the_naive_sum():
    blocks = np.arange(STEEL.size) // 100
    values = STEEL + 150 * blocks
    assert_naive_peak(kernel_density(WeightedSample.of(values, clusters=blocks)), values, clusters=blocks)


def test_reflection_enters_the_criterion_as_in_the_naive_sum():
    assert_naive_peak(kernel_density(DEFECTS, bounds=(0, math.inf)), DEFECTS, mirror=0)


def test_rounded_values_are_intervals_as_in_the_naive_sum():
    rounded = STEEL.round(0)[:200] // 2 * 2
    density = kernel_density(rounded)
    assert density.step == 2
    assert_naive_peak(density, rounded, step=2)


def test_a_step_that_the_values_do_not_sit_on_matches_the_naive_sum():
    assert_naive_peak(kernel_density(STEEL, step=3), STEEL, step=3)


def test_an_outlier_beyond_underflow_matches_the_naive_sum_in_logarithms():
    values = np.append(np.random.default_rng(4).normal(0, 1, 1700), 1e4)
    distances = values[:, None] - values + np.diag(np.full(values.size, np.inf))
    chosen = kernel_density(values).bandwidth
    lower, peak, higher = (
        special.logsumexp(-((distances / h) ** 2) / 2, axis=1).mean() - math.log(h)
        for h in chosen * np.array([0.99, 1, 1.01])
    )
    assert lower < peak > higher


@pytest.mark.parametrize(
    "shape",
    [
        lambda x: x,
        np.exp,
        lambda x: x.round(4),
        lambda x: np.append(x[: x.size // 2], x[: x.size // 2]),
        lambda x: np.append(x, [1e5, 1e5 + 1e-3]),
    ],
    ids=["normal", "skewed", "rounded", "copied", "far-pair"],
)
def test_pooling_a_large_sample_chooses_as_sorting_it_does(shape, monkeypatch):
    values = shape(np.random.default_rng(5).normal(0, 1, 260_000))
    pooled = kernel_density(values)
    monkeypatch.setattr(bandwidth_module, "_POOLED_ABOVE", math.inf)
    ordered = kernel_density(values)
    assert pooled.step == ordered.step
    assert pooled.bandwidth == pytest.approx(ordered.bandwidth, rel=2e-3)
    assert pooled.trials[0].information == pytest.approx(ordered.trials[0].information, abs=1e-6)


def test_copies_of_resampled_values_do_not_collapse_the_bandwidth():
    assert kernel_density(np.tile(STEEL, 3)).bandwidth == pytest.approx(
        kernel_density(STEEL).bandwidth, rel=0.01
    )


def test_coarse_rounding_keeps_half_a_step():
    assert 12.5 <= kernel_density((STEEL / 25).round() * 25).bandwidth < 25


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ((STEEL / 5).round() * 5, 5),
        ((STEEL / 9.80665).round() * 9.80665, 9.80665),
        (((STEEL / 6.894757).round() * 6.894757).round(), 7),
        (np.append(STEEL[:350].round(-1), STEEL[350:].round()), 10),
        ([380, 390, 405, 425], 5),
        (STEEL, 0),
    ],
)
def test_rounding_step(values, step):
    assert rounding_step(values) == pytest.approx(step)


@given(st.integers(-12, 12), st.floats(-1e4, 1e4))
def test_bandwidth_follows_the_unit_and_ignores_the_origin(exponent, shift):
    scale = 10.0**exponent
    moved = kernel_density((STEEL[:60] + shift) * scale).bandwidth / scale
    assert moved == pytest.approx(kernel_density(STEEL[:60]).bandwidth, rel=1e-3)


def test_auto_takes_the_kernel_of_greatest_naive_information():
    density = kernel_density(DEFECTS[:150], kernel="auto")
    naive = {t.kernel: naive_information(DEFECTS[:150], t.bandwidth, t.kernel) for t in density.trials}
    assert list(naive) == list(KERNELS)
    assert density.kernel == max(naive, key=naive.get)


def test_density_matches_scipy_gaussian_kde_in_tails_and_voids():
    values = np.append(STEEL, STEEL + 250)
    points = np.linspace(280, 780, 101)
    peer = stats.gaussian_kde(values, 3 / values.std(ddof=1))
    assert kernel_density(values, bandwidth=3).pdf(points) == pytest.approx(peer(points), rel=1e-9, abs=0)


def test_a_condensed_sample_keeps_the_tails_of_the_naive_sum():
    random = np.random.default_rng(5)
    values, weights = random.uniform(0, 30, 60_000), random.uniform(0, 1, 60_000)
    density = kernel_density(WeightedSample.of(values, weights=weights), bandwidth=2)
    naive = [np.average(special.ndtr(z / 2), weights=weights) for z in (-15 - values, values - 45)]
    assert [density.cdf(-15), density.sf(45)] == pytest.approx(naive, rel=2e-7, abs=0)


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize("upper", [math.inf, 6])
def test_reflection_keeps_all_mass_inside_the_bounds(name, upper):
    values = DEFECTS[DEFECTS < 6][:20]
    density = kernel_density(values, kernel=name, bandwidth=2, bounds=(0, upper))
    images = [
        sign * values + 12 * turn for sign in (1, -1) for turn in (range(-9, 10) if upper == 6 else [0])
    ]
    naive = KERNELS[name].pdf((0.7 - np.concatenate(images)) / 2).sum() / 2 / values.size
    assert density.pdf([-0.1, 0.7]) == pytest.approx([0, naive])
    assert (density.cdf(0), density.sf(0)) == (0, 1)


@pytest.mark.parametrize("bounds", [(0, math.inf), (-math.inf, 900), (0, 900)])
def test_distant_bounds_leave_both_far_tails_as_the_naive_sums(bounds):
    values = np.linspace(387, 440, 50)
    density = kernel_density(values, bandwidth=3, bounds=bounds)
    naive = [special.ndtr((353 - values) / 3).mean(), special.ndtr((values - 474) / 3).mean()]
    assert [density.cdf(353), density.sf(474)] == pytest.approx(naive, rel=1e-12, abs=0)


@pytest.mark.parametrize("bounds", [(0, math.inf), (-math.inf, 3), (0, 3)])
def test_reflected_tails_are_the_integrals_of_the_density(bounds):
    density = kernel_density([0.2, 1, 2.9], bandwidth=2, bounds=bounds)
    areas = [integrate.quad(density.pdf, *span)[0] for span in ((bounds[0], 1.3), (1.3, bounds[1]))]
    assert [density.cdf(1.3), density.sf(1.3)] == pytest.approx(areas)
    assert sum(areas) == pytest.approx(1)


def test_a_search_that_finds_no_peak_says_so():
    repeated = kernel_density(WeightedSample.of(np.tile(STEEL[:50], 4), clusters=np.arange(200) // 50))
    assert repeated.collapsed
    assert not kernel_density(STEEL.round(-1)).collapsed


def test_truncation_matches_scipy_truncnorm():
    density = kernel_density(WeightedSample.of([0, 3], weights=[1, 1e-15]), bandwidth=2, truncated=True)
    peer, points = stats.truncnorm(0, 1.5, 0, 2), [-1, 0.1, 2.9, 4]
    for function in ("pdf", "cdf", "sf"):
        assert getattr(density, function)(points) == pytest.approx(getattr(peer, function)(points))


def test_adaptive_density_matches_abramsons_rule_written_out():
    pilot = stats.norm.pdf(DEFECTS[:, None], DEFECTS, 0.3).mean(axis=1)
    widths = 0.3 * np.sqrt(stats.gmean(pilot) / pilot)
    points = np.array([-1, 0.2, 2, 9])
    naive = stats.norm.pdf(points[:, None], DEFECTS, widths).mean(axis=1)
    assert kernel_density(DEFECTS, bandwidth=0.3, adaptive=True).pdf(points) == pytest.approx(naive)


@pytest.mark.parametrize("name", KERNELS)
def test_quantiles_invert_both_tails(name):
    density = kernel_density(STEEL[:50], kernel=name, bandwidth=5)
    levels = np.array([1e-9, 0.01, 0.5, 0.97])
    assert density.cdf(density.quantile(levels)) == pytest.approx(levels, rel=1e-4, abs=0)
    assert density.sf(density.quantile(1 - levels)) == pytest.approx(levels, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bandwidth": 0}, "positive"),
        ({"bandwidth": math.nan}, "positive"),
        ({"kernel": "gausian"}, "gaussian"),
        ({"bounds": (400, 500)}, "enclose"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(ReldbError, match=words):
        kernel_density(STEEL, **options)


def test_a_negative_weight_is_refused():
    with pytest.raises(ReldbError, match="negative"):
        WeightedSample.of(STEEL, weights=-STEEL)


def test_a_narrow_kernel_on_a_set_point_is_not_called_wide():
    scatter = np.random.default_rng(0).normal(6, 0.3, 100)
    held, stray = WeightedSample.of(np.r_[np.full(900, 6.2), scatter]), WeightedSample.of(np.r_[scatter, 60])
    assert not is_oversmoothed(held, kernel_density(held, kernel="gaussian", bandwidth=0.002, step=0))
    assert is_oversmoothed(stray, kernel_density(stray, kernel="gaussian"))
