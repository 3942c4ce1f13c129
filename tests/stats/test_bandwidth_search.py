"""The stages of the search for a bandwidth, against naive counts and a grid."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special

from reldb.stats import bandwidth
from reldb.stats.kernels import KERNELS
from reldb.stats.leave_out import LeaveOut
from reldb.stats.sample import WeightedSample

GAUSSIAN = KERNELS["gaussian"]
VALUES = 10 + np.random.default_rng(0).gamma(3, 2, 60)
LARGE = 50 + np.random.default_rng(1).normal(size=250_001)


def search_of(values, clusters=None, step=0.0):
    ordered = WeightedSample.of(values, None, clusters).sorted()
    return bandwidth.CrossValidation(
        ordered, np.unique(values, return_counts=True), step, bandwidth.UNBOUNDED
    )


def naive(values, h):
    squares = (values[:, None] - values) ** 2 + np.diag(np.full(values.size, np.inf))
    return special.logsumexp(-squares / 2 / h**2, axis=1).mean() - math.log(h)


@pytest.fixture
def tried(monkeypatch):
    """The bandwidths at which the criterion has been evaluated."""
    bandwidths, evaluate = [], LeaveOut.__call__
    monkeypatch.setattr(LeaveOut, "__call__", lambda self, h: bandwidths.append(h) or evaluate(self, h))
    return bandwidths


@pytest.mark.parametrize(
    "values", [VALUES, VALUES[:5], np.append(VALUES, VALUES[:40] * 1.1 + 900), VALUES.round(3) % 1]
)
def test_the_scan_finds_the_naive_peak_of_its_grid_and_stops_soon_after(values, tried):
    grid = np.ptp(values) / 2 ** (np.arange(40) / 2)
    scores = np.array([naive(values, h) for h in grid])
    peak = scores.argmax()
    assert search_of(values)._scan(GAUSSIAN) == approx(grid[peak])
    # It ends with the pair of trials that falls by over 1, or two pairs after the peak's.
    fallen = next(place for place in range(1, 40, 2) if place > peak and scores[place] < scores[peak] - 1)
    assert tried == approx(grid[: min(fallen + 1, peak // 2 * 2 + 6)])


@pytest.mark.parametrize("unit", [0.01, 100])
@pytest.mark.parametrize("start", [1 / 20, 1.2, 20])
def test_the_search_walks_to_scipys_optimum_from_a_wrong_start(start, unit, monkeypatch, tried):
    best = math.exp(optimize.minimize_scalar(lambda log_h: -naive(VALUES, math.exp(log_h))).x) * unit
    monkeypatch.setattr(bandwidth.CrossValidation, "_scan", lambda *_: start * best)
    found = search_of(VALUES * unit).best(GAUSSIAN)
    assert (found.bandwidth, found.collapsed) == (approx(best, rel=2e-4), False)
    if start == 1.2:
        assert len(tried) <= 10


def test_a_peak_at_half_a_step_takes_three_trials(tried):
    assert search_of(np.repeat([10, 15, 20], [9, 30, 9]), step=5)._refine(GAUSSIAN, 2.5, 4).bandwidth == 2.5
    assert tried == approx([2.5, 2.5025, 10**0.5])


def test_a_peak_just_over_half_a_step_is_still_found():
    free = search_of(VALUES, step=1.0).best(GAUSSIAN).bandwidth
    assert free > 0.505
    assert search_of(VALUES, step=1.0)._refine(GAUSSIAN, 0.5, 1.3 * free).bandwidth == approx(free, rel=1e-3)


@pytest.mark.parametrize("spare", [0, -1])
@pytest.mark.parametrize(("name", "reach"), [("gaussian", 11), ("uniform", 10)])
def test_memory_is_judged_by_the_naive_count_of_neighbours(name, reach, spare, monkeypatch):
    values, clusters = np.random.default_rng(2).uniform(5, 9, 190), np.maximum(np.arange(190) - 100, 0)
    neighbours = (abs(values[:, None] - values) < 0.3).sum(axis=1)
    limits = {"_MOST_NEIGHBOURS": neighbours.sum(), "_MOST_OWN_PAIRS": neighbours[:101].sum() * reach}
    for limit, needed in limits.items():
        with monkeypatch.context() as patch:
            patch.setattr(bandwidth, limit, needed + spare)
            assert search_of(values, clusters)._fits_in_memory(KERNELS[name], 0.3) == (spare == 0)


def test_a_search_without_the_memory_to_go_narrower_says_that_it_collapsed(monkeypatch):
    monkeypatch.setattr(bandwidth, "_MOST_NEIGHBOURS", 0)
    found = search_of(VALUES).best(GAUSSIAN)
    assert (found.bandwidth, found.collapsed) == (approx(np.ptp(VALUES) / 2, rel=1e-3), True)


@pytest.mark.parametrize("h", [1.0, 2.6, 7.0])
def test_cells_are_a_sixteenth_of_a_bandwidth_or_a_little_less(h):
    assert h / 16 / 2**0.5 < search_of(LARGE[:2000])._merged(h, 16).width.max() <= h / 16


def test_pools_match_numpys_histogram():
    counts, edges = np.histogram(LARGE, 2**16)
    sums = np.histogram(LARGE, edges, weights=LARGE - 50)[0]
    crowded = (counts > 3) & (np.arange(2**16) % 61 > 0)
    kept = np.sort(LARGE)[~crowded.repeat(counts)]
    centres, sizes = bandwidth._pooled(WeightedSample.of(LARGE))
    np.testing.assert_allclose(
        centres, np.sort(np.append(kept, 50 + sums[crowded] / counts[crowded])), rtol=1e-10
    )
    assert sizes[sizes > 1].tolist() == counts[crowded].tolist()


def test_small_tied_or_clustered_samples_are_not_pooled():
    samples = [
        (LARGE[1:],),
        (LARGE.round(4),),
        (np.append(LARGE, LARGE[:2500]),),
        (LARGE, None, LARGE > 50),
        (LARGE, LARGE),
    ]
    assert [bandwidth._pooled(WeightedSample.of(*sample)) for sample in samples] == [None] * 5


@pytest.mark.parametrize(("pools", "sorts"), [(64.5, False), (63.5, True)])
def test_a_bandwidth_under_64_pools_is_scored_on_the_sorted_sample(pools, sorts, monkeypatch):
    calls, sort = [], WeightedSample.sorted
    monkeypatch.setattr(WeightedSample, "sorted", lambda self: calls.append(self) or sort(self))
    h = pools * np.ptp(LARGE) / 2**16
    step = bandwidth.cross_validate(
        WeightedSample.of(LARGE), [KERNELS["uniform"]], h, None, bandwidth.UNBOUNDED
    )[1]
    assert (bool(calls), step) == (sorts, 0)
