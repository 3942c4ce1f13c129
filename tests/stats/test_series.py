"""Random functions, blocks of time and rainflow counts against naive versions."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats

from reldb.stats.blocks import time_blocks
from reldb.stats.correlation import describe_runs, diagonal_correlation, score_correlation
from reldb.stats.rainflow import merge, rainflow


def drifting(shape, memory, seed=0):
    return signal.lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=shape))


def diagonal_means(runs):
    matrix = np.corrcoef(runs.T)
    return np.array([matrix.diagonal(lag).mean() for lag in range(len(matrix))])


def first_fall(values):
    return next((lag for lag in range(1, len(values)) if values[lag] <= 0.05), None)


@pytest.mark.parametrize(("count", "memory"), [(4, 0.6), (9, 0.0), (12, 0.9), (45, 0.8)])
def test_correlation_and_its_errors_match_the_matrix_and_the_naive_jackknife(count, memory):
    runs, groups = 3 + drifting((count, 40), memory), min(count, 20)
    found, expected = describe_runs(runs), diagonal_means(runs)
    partial = np.array([diagonal_means(np.delete(runs, np.s_[k::groups], 0)) for k in range(groups)])
    errors = np.sqrt((groups - 1) / groups * ((partial - partial.mean(axis=0)) ** 2).sum(axis=0))
    assert np.array([found.means, found.variances]) == approx(np.array(stats.describe(runs)[2:4]))
    assert found.correlation == approx(expected)
    assert found.correlation_errors[1:] == approx(errors[1:])
    band = stats.t.ppf(0.975, groups - 1) * errors
    assert [found.lag_low, found.lag, found.lag_high] == [first_fall(expected + k * band) for k in (-1, 0, 1)]


def test_a_station_without_scatter_is_left_out_and_three_runs_give_no_errors():
    runs = drifting((3, 9), 0.5) / 100
    padded = np.column_stack([runs, np.ones(3)])
    assert diagonal_correlation(padded) == approx([*diagonal_means(runs), 0], abs=1e-12)
    assert describe_runs(runs).correlation_errors is None


@pytest.mark.parametrize("seed", range(3))
def test_level_tests_match_the_exact_test_over_all_rotations(seed):
    runs = 5 + drifting((3, 12), 0.5, seed)
    rotated = np.array(
        [[runs[0], np.roll(runs[1], i), np.roll(runs[2], j)] for i in range(12) for j in range(12)]
    )
    unevenness = rotated.mean(axis=1).var(axis=1), stats.variation(rotated.std(axis=1), axis=1)
    found = describe_runs(runs)
    exact = [np.mean(values >= values[0]) for values in unevenness]
    assert [found.level_means_p, found.level_variances_p] == approx(exact, abs=0.04)
    assert found.stationary == (min(exact) > 0.05)


def test_a_permutation_p_value_runs_from_one_in_a_thousand_to_one():
    sloping = describe_runs(drifting((12, 30), 0) + np.arange(30))
    assert (sloping.level_means_p, sloping.stationary) == (0.001, False)
    level = describe_runs(np.array([[1.0], [2.0], [4.0]]).repeat(8, axis=1))
    assert (level.level_means_p, level.level_variances_p, level.lag) == (1, 1, None)


def test_score_correlation_matches_scipys_ranks_of_repeated_values():
    first, second = drifting((2, 30), 0.9).round()
    weights = np.arange(30) % 3 + 1
    scores = [stats.norm.ppf((stats.rankdata(x.repeat(weights)) - 0.5) / 60) for x in (first, second)]
    assert score_correlation(first, second, weights) == approx(stats.pearsonr(*scores).statistic)
    assert score_correlation(first > 0, first > 0, weights) == approx(1)
    assert score_correlation(first, 0 * second, weights) is None


@pytest.mark.parametrize(("days", "memory"), [(8, 0), (9, 0), (200, 0), (300, 0.8), (300, 0.97), (900, 0)])
def test_blocks_match_carlsteins_length(days, memory):
    means = drifting(days, memory)
    centred = means - means.mean()
    rho = np.correlate(centred, centred, "full")[days] / (centred @ centred)
    length = days ** (1 / 3) * max(1, 2 * rho / (1 - rho**2)) ** (2 / 3)
    count = np.clip(round(days / length), 8, 64)
    # Each day has two readings, whose weighted mean is the day's, and every other day is missing.
    swing, scale = 5 * drifting(days, 0, 1), 1 + np.arange(days) % 3
    values = 50 + np.column_stack([means + 3 * swing, means - swing]).ravel()
    found = time_blocks(700 + 2 * np.arange(days).repeat(2), values, np.outer(scale, [1, 3]).ravel())
    assert found.tolist() == (np.arange(days) * count // days).repeat(2).tolist()


def astm_e1049(values):
    """The standard's three-point rule, in its section 5.4.4."""
    values = [values[0], *(b for a, b in pairwise(values) if a != b)]
    inner = [b for a, b, c in zip(values, values[1:], values[2:], strict=False) if (b - a) * (c - b) < 0]
    counts, stack = Counter(), []
    for point in [values[0], *inner, values[-1]][: len(values)]:
        stack.append(point)
        while len(stack) >= 3 and abs(stack[-1] - stack[-2]) >= (size := abs(stack[-2] - stack[-3])):
            counts[size] += 0.5 if len(stack) == 3 else 1
            stack = stack[1:] if len(stack) == 3 else [*stack[:-3], stack[-1]]
    for a, b in pairwise(stack):
        counts[abs(b - a)] += 0.5
    return counts


NESTED = abs(np.arange(-400, 330)) * (-1) ** np.arange(730)
RECORDS = {
    "ties": np.random.default_rng(0).integers(0, 4, 400),
    "nested": np.concatenate([[0, 3], NESTED, NESTED[::-1] // 2, [900, 0]]),
    "nested-at-once": np.concatenate([NESTED, [-900]]),
    "four": [0, 3, 1, 5],
    "three": [0, 1, 2],
    "flat": [2, 2],
}


@pytest.mark.parametrize("name", RECORDS)
def test_rainflow_whole_and_merged_matches_astm_e1049(name):
    values = np.array(RECORDS[name], float)
    for counted in (rainflow(values), merge(map(rainflow, np.array_split(values, 3)))):
        assert dict(zip(*counted.spectrum(), strict=True)) == astm_e1049(values.tolist())
        assert not rainflow(counted.residue).ranges.size
        assert not any(
            b <= min(a, c)
            for a, b, c in zip(*(abs(np.diff(counted.residue))[k:] for k in range(3)), strict=False)
        )


def test_level_tests_are_seeded_with_0_and_count_rounding_as_a_tie():
    runs = drifting((4, 9), 0.5)
    assert describe_runs(runs).level_means_p == describe_runs(runs, seed=0).level_means_p
    one_run_varies = describe_runs(np.vstack([runs[0], np.ones(9), np.full(9, 2.0)]))
    assert (one_run_varies.level_means_p, one_run_varies.level_variances_p) == (1, 1)
    assert time_blocks(np.arange(3), np.ones(3), np.ones(3)).tolist() == [0, 1, 2]
