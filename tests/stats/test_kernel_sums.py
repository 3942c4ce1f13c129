"""Kernels, their sums and the choice of bandwidth against scipy's laws and sums over all pairs."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

from reldb.errors import ReldbError
from reldb.stats import bandwidth as search
from reldb.stats.density import is_oversmoothed, kernel_density
from reldb.stats.kernels import KERNELS
from reldb.stats.leave_out import merge
from reldb.stats.mixture import Mixture, condense
from reldb.stats.sample import WeightedSample

PEERS = {
    "gaussian": stats.norm(),
    "epanechnikov": stats.beta(2, 2, -(5**0.5), 2 * 5**0.5),
    "triangular": stats.triang(0.5, -(6**0.5), 2 * 6**0.5),
    "uniform": stats.uniform(-(3**0.5), 2 * 3**0.5),
    "logistic": stats.logistic(0, 3**0.5 / math.pi),
    "laplace": stats.laplace(0, 0.5**0.5),
}
RANDOM = np.random.default_rng(0)
VALUES, WEIGHTS = 10 + RANDOM.gamma(3, 2, 600), RANDOM.uniform(0.2, 3, 600)
OPEN = (-math.inf, math.inf)


@pytest.mark.parametrize("name", PEERS)
def test_kernels_match_scipys_laws_of_unit_variance(name):
    kernel, peer, u = KERNELS[name], PEERS[name], np.array([-9, -2.1, -0.7, 0, 0.4, 1.9, 9])
    assert (kernel.pdf(u), kernel.cdf(u)) == (approx(peer.pdf(u)), approx(peer.cdf(u)))
    assert kernel.mean_pdf(u[:-1], 1.2) == approx((peer.cdf(u + 0.6) - peer.cdf(u - 0.6))[:-1] / 1.2)
    corners = [end for end in peer.support() if math.isfinite(end)] + [0] * (
        name in ("triangular", "laplace")
    )
    assert kernel.kinks == approx(sorted(corners))
    if kernel.log_tail:
        assert kernel.log_tail(abs(u)) == approx(peer.logsf(abs(u)))
        assert peer.pdf(kernel.reach) < 1e-25 * peer.pdf(0) < peer.pdf(kernel.reach - 1.2)
        assert peer.sf(kernel.limit) < 1e-305
    else:
        assert (kernel.reach, kernel.limit) == approx([peer.support()[1]] * 2)


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize("name", ["gaussian", "laplace", "triangular"])
def test_a_density_matches_the_sum_over_all_values_in_tails_and_voids(name, adaptive):
    values, peer = np.append(VALUES[:300], VALUES[300:] + 50), PEERS[name]
    shares, widths = WEIGHTS / WEIGHTS.sum(), np.full(600, 0.6)
    if adaptive:
        pilot = peer.pdf((values[:, None] - values) / 0.6) @ shares / 0.6
        widths = np.maximum(0.6 * np.sqrt(stats.gmean(pilot, weights=shares) / pilot), 0.55)
    density = kernel_density(
        WeightedSample.of(values, weights=WEIGHTS), kernel=name, bandwidth=0.6, adaptive=adaptive, step=1.1
    )
    points = np.array([47, 3, 15, 98, 40, 52, 66, 10.5])
    u = (points[:, None] - values) / widths
    expected = np.array([peer.pdf(u) / widths, peer.cdf(u), peer.cdf(-u)]) @ shares
    for function, row in zip((density.pdf, density.cdf, density.sf), expected, strict=True):
        assert function(points) == approx(row, rel=1e-9)
        assert [function(point) for point in points] == approx(row, rel=1e-9)
    corners = values[:, None] + widths[:, None] * KERNELS[name].kinks
    assert np.sort(density.kinks()[0]) == approx(np.sort(corners, axis=None))
    knots = density.knots()
    assert max(density.cdf(knots[0]), density.sf(knots[-1])) < 1e-300
    for offset in (-KERNELS[name].reach, 0, KERNELS[name].reach):
        places = np.searchsorted(knots, values + offset * widths.min())
        assert (knots[places] - knots[places - 1]).max() < 1.001 * widths.min()


@pytest.mark.parametrize("bounds", [(10, math.inf), (-math.inf, 14), (10, 14)])
@pytest.mark.parametrize("name", ["gaussian", "uniform"])
def test_reflection_matches_the_method_of_images(name, bounds):
    values, peer, finite = np.array([10.5, 11, 13.2]), PEERS[name], [b for b in bounds if math.isfinite(b)]
    shifts = 8 * np.arange(-30, 31) if len(finite) == 2 else np.zeros(1)
    images = (np.append(values, 2 * finite[0] - values) + shifts[:, None]).ravel()
    density, x = kernel_density(values, kernel=name, bandwidth=7, bounds=bounds), np.array([10.1, 12, 13.9])
    u, (low, high) = (x[:, None] - images) / 7, ((bound - images) / 7 for bound in bounds)
    assert density.pdf(x) == approx(peer.pdf(u).sum(axis=1) / 21, rel=1e-10)
    assert density.cdf(x) == approx((peer.cdf(u) - peer.cdf(low)).sum(axis=1) / 3, rel=1e-10)
    assert density.sf(x) == approx((peer.cdf(high) - peer.cdf(u)).sum(axis=1) / 3, rel=1e-10)
    for bound in finite:
        beyond, share = (9, 0) if bound == 10 else (15, 1)
        assert (density.pdf(beyond), density.cdf(beyond), density.sf(beyond)) == (0, share, 1 - share)
    corners = (values[:, None] + 7 * np.array(KERNELS[name].kinks)).ravel()
    mirrored = np.concatenate([corners, *(2 * bound - corners for bound in finite)])
    assert np.sort(density.kinks()[0]) == approx(np.sort(mirrored))


def test_quantiles_of_one_kernel_match_scipy():
    levels = np.array([1e-200, 1e-9, 0.3, 0.5, 0.9])
    density = kernel_density([40], bandwidth=2)
    assert density.quantile(levels) == approx(stats.norm.ppf(levels, 40, 2), rel=1e-12)
    assert density.sf(stats.norm.isf(levels, 40, 2)) == approx(levels, rel=1e-11, abs=0)
    cut = kernel_density([40, 43], bandwidth=2, truncated=True)
    assert cut.quantile([0, 0.5, 1]) == approx([40, 41.5, 43])


@pytest.mark.parametrize(("stray", "weights"), [(30, None), (30, WEIGHTS), (3e6, WEIGHTS)])
def test_condensed_cells_keep_the_first_three_moments_of_their_values(stray, weights):
    values = np.append(VALUES[1:], stray + 0.3)
    sample = WeightedSample.of(np.tile(values, 30), None if weights is None else np.tile(weights, 30))
    centres, masses = condense(sample, 2)
    cells = [((x - values.min()) / 2 + 1e-9).astype(int) for x in (sample.values, centres)]
    assert np.bincount(cells[1]).max() == 2
    for power in range(4):
        naive = np.bincount(cells[0], sample.shares * (sample.values - 2 * cells[0]) ** power)
        found = np.bincount(cells[1], masses * (centres - 2 * cells[1]) ** power)
        assert found[naive > 0] == approx(naive[naive > 0], rel=1e-9)


def naive_information(values, h, name="gaussian", weights=None, clusters=None, step=0, bounds=OPEN):
    weights = np.ones(values.size) if weights is None else weights
    clusters = np.arange(values.size) if clusters is None else clusters
    sources = [values, *(2 * bound - values for bound in bounds if math.isfinite(bound))]
    u, peer = -abs(values[:, None] - np.array(sources)[:, None]) / h, PEERS[name]
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = peer.logpdf(u) - math.log(h)
        if step:
            upper, lower = peer.logcdf(u + step / 2 / h), peer.logcdf(u - step / 2 / h)
            logs = np.where(upper > -np.inf, upper + np.log(-np.expm1(lower - upper) / step), -np.inf)
        others = (clusters[:, None] != clusters) * weights
        logs = special.logsumexp(logs + np.log(others / others.sum(axis=1)[:, None]), axis=(0, 2))
    return np.average(logs, weights=weights)


def information(values, h, name="gaussian", weights=None, clusters=None, step=0, bounds=OPEN):
    sample = WeightedSample.of(values, weights, clusters)
    return search.cross_validate(sample, [KERNELS[name]], h, step, bounds)[0][0].information


FEW = np.append(VALUES[:57], [45, 45.5, 60])
CASES = {
    "plain": {},
    "weights": {"weights": WEIGHTS[:60]},
    "three-heats": {"clusters": np.arange(60) // 20, "weights": WEIGHTS[:60]},
    "rounded": {"step": 0.5, "clusters": np.arange(60) // 2},
    "bounds": {"bounds": (10, 61)},
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("name", "h"), [("gaussian", 0.7), ("logistic", 0.4), ("triangular", 17), ("uniform", 1)]
)
def test_the_criterion_matches_the_sum_over_all_pairs(name, h, case):
    assert information(FEW, h, name, **CASES[case]) == approx(naive_information(FEW, h, name, **CASES[case]))


@pytest.mark.parametrize("options", [{}, {"weights": WEIGHTS[:400], "clusters": np.arange(400) % 7}])
@pytest.mark.parametrize(("name", "h"), [("gaussian", 2), ("laplace", 2), ("gaussian", 30)])
def test_the_criterion_of_merged_values_is_close_to_the_sum_over_all_pairs(name, h, options):
    naive = naive_information(VALUES[:400], h, name, **options)
    # Merging takes away the variance within a cell of h/16.
    assert information(VALUES[:400], h, name, **options) == approx(naive, abs=16**-2 / 12)


@pytest.mark.parametrize(("width", "step", "whole"), [(0.33, 0.02, 0.32), (2.01, 0.02, 2), (0.3, 0, 0.3)])
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_four_or_more_values_in_a_cell_merge_at_their_centroid(width, step, whole, weights):
    sample = WeightedSample.of(np.rint(VALUES / step) * step if step else VALUES, weights).sorted()
    values, expected = sample.values, []
    cell = (values - values[0] + step / 2) // whole
    for rows in (cell == number for number in np.unique(cell)):
        distinct = np.unique(values[rows])
        for part in [rows] if distinct.size >= 4 else values == distinct[:, None]:
            shares = sample.shares[part]
            centre = np.average(values[part], weights=shares)
            expected.append((centre, shares.sum(), whole if distinct.size >= 4 else step))
    cells = merge(sample, *np.unique(values, return_counts=True), width, step)
    assert np.column_stack([cells.centre, cells.mass, cells.width]) == approx(np.array(expected))


@pytest.mark.parametrize(
    "values",
    [VALUES[:60], np.array([0, 1.0]), np.append(VALUES[:30], VALUES[30:60] + 500), np.exp(VALUES[:40] / 3)],
    ids=["skewed", "pair", "two-heaps", "long-tail"],
)
def test_the_bandwidth_matches_scipys_minimiser_on_the_naive_criterion(values):
    found = kernel_density(values, step=0)
    squares = (values[:, None] - values) ** 2 + np.diag(np.full(values.size, np.inf))

    def loss(log_h):
        return log_h - special.logsumexp(-squares / 2 / math.exp(2 * log_h), axis=1).mean()

    assert found.bandwidth == approx(math.exp(optimize.minimize_scalar(loss, (0, 1)).x), rel=2e-4)
    assert not found.collapsed


@pytest.mark.parametrize("size", [2, 40])
def test_a_uniform_kernel_ends_at_a_neighbour_as_the_naive_search_finds(size):
    values = VALUES[:size]
    gaps = abs(values[:, None] - values)
    reaches = np.unique(gaps)[1:]
    with np.errstate(divide="ignore"):
        scores = [np.log(((gaps <= reach).sum(axis=1) - 1) / reach).mean() for reach in reaches]
    found = kernel_density(values, kernel="uniform", step=0).bandwidth
    assert found == approx(reaches[np.argmax(scores)] / 3**0.5, rel=3e-3)


def test_the_bandwidth_stops_at_half_a_step_or_says_that_it_collapsed():
    for name in ("gaussian", "triangular"):
        rounded = kernel_density(np.repeat([10, 15, 20], [9, 30, 9]), kernel=name)
        assert (rounded.step, rounded.bandwidth, rounded.collapsed) == (5, 2.5, False)
    copied = kernel_density(WeightedSample.of(np.tile([1, 2.3, 7], 3), clusters=np.arange(9) // 3), step=0)
    assert (copied.bandwidth, copied.collapsed) == (approx(6e-12), True)


def test_two_clusters_are_ignored_and_copies_are_left_out_together():
    assert information(FEW, 2, clusters=np.arange(60) // 30) == approx(naive_information(FEW, 2))
    assert information(np.tile(FEW, 2), 2) == approx(naive_information(FEW, 2))


def test_a_pooled_sample_scores_as_the_sorted_one(monkeypatch):
    values = 50 + np.random.default_rng(1).normal(size=260_000)
    with monkeypatch.context() as patch:
        patch.delattr(WeightedSample, "sorted")
        pooled = information(values, 0.1, step=None)
    monkeypatch.setattr(search, "_POOLED_ABOVE", math.inf)
    assert pooled == approx(information(values, 0.1, step=None), abs=1e-6)


def test_oversmoothing_is_three_times_silvermans_rule_and_a_tenth_of_the_sd():
    sample = WeightedSample.of(VALUES[:32])
    held = WeightedSample.of([5] * 30 + [1, 9])
    for each, edge in ((sample, 3 * 0.9 * stats.iqr(sample.values, scale="normal") / 2), (held, 0.1)):
        found = [is_oversmoothed(each, kernel_density(each, bandwidth=edge * k)) for k in (0.99, 1.01)]
        assert found == [False, True]


@pytest.mark.parametrize(
    ("values", "bounds", "accepted", "refused"),
    [
        ([-50, 2], OPEN, 6e-12, 4e-12),
        ([-2, 50], OPEN, 4e14, 6e14),
        ([0, 0.01], OPEN, 0.9e13, 1.1e13),
        ([3, 4], (2, 5), 29, 31),
    ],
)
def test_a_bandwidth_out_of_all_proportion_is_refused(values, bounds, accepted, refused):
    assert kernel_density(values, bandwidth=accepted, bounds=bounds).step == 0
    with pytest.raises(ReldbError, match="does not suit"):
        kernel_density(values, bandwidth=refused, bounds=bounds)


@pytest.mark.parametrize("name", ["gaussian", "uniform"])
def test_a_long_sum_is_taken_in_few_small_pieces_of_nearby_centres(name):
    sizes, centres, points = [], np.arange(5000.0), np.arange(0.3, 5000, 2)
    kernel = replace(KERNELS[name], pdf=lambda u: sizes.append(u.size) or KERNELS[name].pdf(u))
    found = Mixture(kernel, centres, np.full(5000, 2e-4), np.full(5000, 20.0)).pdf(points)
    assert found[::50] == approx(KERNELS[name].pdf((points[::50, None] - centres) / 20).mean(axis=1) / 20)
    within_reach = 2 * kernel.reach * 20
    assert max(sizes) <= 2**16
    assert len(sizes) < 40
    assert sum(sizes) < points.size * (within_reach + 260)


@pytest.mark.parametrize("shift", [-500, 0, 500])
def test_the_density_in_a_void_matches_the_naive_sum_wherever_it_lies(shift):
    values = shift + np.array([-30.1, -30, -16, -15.8, 15.5, 15.7, 40])
    density = kernel_density(values, bandwidth=1)
    for x in shift + np.array([-45, -23, -11, -4, 0, 3, 11, 28, 55]):
        assert density.pdf(x) == approx(
            np.exp(-((x - values) ** 2) / 2).mean() / (2 * np.pi) ** 0.5, rel=1e-12
        )


def test_a_truncated_law_matches_scipys_truncnorm_inside_and_out():
    density = kernel_density(WeightedSample.of([0, 3], weights=[1, 1e-15]), bandwidth=2, truncated=True)
    peer, x = stats.truncnorm(0, 1.5, 0, 2), [-1, 0, 0.1, 2.9, 3, 4]
    assert np.array([density.pdf(x), density.cdf(x), density.sf(x)]) == approx(
        np.array([peer.pdf(x), peer.cdf(x), peer.sf(x)])
    )


def test_both_far_tails_between_distant_bounds_match_the_method_of_images():
    density = kernel_density([20, 21], bandwidth=1, bounds=(0, 41))
    tail = (special.ndtr([-19.9, -20.9]) - special.ndtr([-20.1, -21.1])).mean()
    assert (density.cdf(0.1), density.sf(40.9)) == approx((tail, tail))
    with pytest.raises(ReldbError, match="enclose"):
        kernel_density([20, 21], bandwidth=1, bounds=(0, 20.5))


def test_auto_at_a_given_bandwidth_takes_the_kernel_of_greatest_naive_criterion():
    values = np.linspace(0, 1, 30) ** 1.1
    naive = {name: naive_information(values, 0.15, name) for name in PEERS}
    assert (
        kernel_density(values, kernel="auto", bandwidth=0.15).kernel
        == max(naive, key=naive.get)
        != "gaussian"
    )


@pytest.mark.parametrize("step", [0.12, 0.13])
def test_a_step_counts_from_a_sixteenth_of_the_bandwidth(step):
    values = VALUES[:20]
    naive = naive_information(values, 2, step=step if step > 2 / 16 else 0)
    assert information(values, 2, step=step) == approx(naive)


def test_lone_values_are_summed_alike_in_small_pieces(monkeypatch):
    monkeypatch.setattr("reldb.stats.leave_out._CHUNK", 130)
    monkeypatch.setattr("reldb.stats.leave_out._BLOCK", 7)
    assert information(FEW, 0.01) == approx(naive_information(FEW, 0.01))


def test_a_large_sample_keeps_the_far_tail_of_the_naive_sum():
    values = np.random.default_rng(2).uniform(0, 30, 20_001)
    naive = special.ndtr((-15 - values) / 2).mean()
    assert kernel_density(values, bandwidth=2).cdf(-15) == approx(naive, rel=2e-7)


def test_a_large_mean_costs_the_criterion_no_digits():
    values, heats = (VALUES[:60] * 8).round() / 8, np.arange(60) // 2
    naive = naive_information(values, 0.7, clusters=heats)
    assert information(values + 1e12, 0.7, clusters=heats) == approx(naive, rel=1e-9)


def test_a_lone_value_at_a_bound_sees_the_images_of_the_others():
    values, bounds = np.array([10, 20, 20.5, 21]), (10, math.inf)
    assert information(values, 1, bounds=bounds) == approx(naive_information(values, 1, bounds=bounds))
