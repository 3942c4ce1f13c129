"""FORM, the search for failure and importance sampling, on regions with known answers."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from scipy.special import log_ndtr, ndtr

from reldb.stats import failure_search, rare_events
from reldb.stats.design_points import EXACT, design_point, find_planes
from reldb.stats.rare_events import failure_probability

AXIS = np.array([2, -1, 2]) / 3


def plane(beta):
    return lambda u: 7 * (beta - AXIS @ u)[None]


def tail_mean(beta):
    return stats.norm.pdf(beta) / ndtr(-beta)


def test_form_finds_planes_exactly_and_marks_a_margin_without_slope():
    def margins(u):
        return np.vstack([plane(3)(u), plane(-2)(u), 0 * u[:1] + 1])

    found = find_planes(margins, np.ones((3, 3)), np.arange(3), EXACT)
    assert found.betas == approx([3, -2, np.inf])
    assert found.directions == approx(np.array([AXIS, AXIS, 0 * AXIS]))
    assert (found.converged.tolist(), found.settled) == ([True, True, False], True)


@pytest.mark.parametrize("bend", [0.05, 0.4, 3])
def test_the_design_point_of_a_parabola_matches_scipys_minimiser(bend):
    nearest = optimize.minimize_scalar(lambda x: np.hypot(x, 3 + bend * (x - 1) ** 2), (0, 1))
    found = design_point(
        lambda u: np.vstack([6 - u[0], 3 + bend * (u[0] - 1) ** 2 - u[1]]), np.array([[1.0, 4]])
    )
    assert found.beta == approx(nearest.fun, rel=1e-6 if bend < 1 else 1e-3)
    assert found.direction[0] == approx(nearest.x / nearest.fun, rel=2e-4 if bend < 1 else 0.02)


def test_no_design_point_is_given_beyond_a_point_that_is_known_to_fail():
    def margins(u):
        return np.vstack([5 - u[0], np.where(u[1] > 3, -1.0, 1.0)])

    assert design_point(margins, np.array([[0, 4.0]])) is None
    assert design_point(margins, np.array([[0, 4.993], [0, 2.0]])).beta == approx(5)


@pytest.mark.parametrize(("bottom", "settled"), [(6.9, False), (7.1, True)])
def test_a_search_may_stay_unsettled_where_it_holds_no_probability(bottom, settled):
    def margins(u):
        return np.vstack(
            [3 - u[0], bottom + (u[0] % 2 < 1) * 1e-9 + 0.01 * np.sign(u[1] - bottom) * -1 - u[1]]
        )

    assert find_planes(margins, np.zeros((2, 2)), np.arange(2), EXACT).settled == settled


def test_probes_reach_as_far_as_asked_in_every_direction():
    everywhere = failure_search.failing_probes(lambda u: 0 * u[:1], 3, 8, 0, 500)
    radii = np.linalg.norm(everywhere, axis=0)
    assert (radii.min(), radii.max(), radii[:500].mean()) == approx((2, 8, 5))
    assert everywhere[:, 500:].sum(axis=1) == approx([0] * 3, abs=1e-12)
    failing = failure_search.failing_probes(lambda u: np.vstack([4 - u[0], 9 - u[1]]), 3, 8, 0, 500)
    assert failing.tolist() == everywhere[:, everywhere[0] >= 4].tolist()


@pytest.mark.parametrize("beta", [3, 20])
def test_chains_settle_at_the_mean_of_the_normal_tail(beta):
    centres = failure_search.failure_centres(plane(beta), 3, 0)
    assert centres[-1] @ AXIS == approx(tail_mean(beta), abs=0.03)
    assert (centres @ AXIS >= beta).all()
    if beta < 10:
        assert centres[-1] == approx(tail_mean(beta) * AXIS, abs=0.15)
        assert centres[0] == approx(tail_mean(beta) * AXIS, abs=0.5)
        assert 10 < len(centres) <= 49


def test_a_small_ball_that_no_probe_meets_has_its_noncentral_chi_square_probability():
    def margins(u):
        return np.vstack([np.linalg.norm(u - 2, axis=0) - 0.3, 50 - u[0]])

    event = failure_probability(margins, 6, error=0.2, most_samples=100_000)
    assert event.centres == approx(np.full(event.centres.shape, 2), abs=0.1)
    assert event.q == approx(stats.ncx2.cdf(0.09, 6, 24), rel=event.error)


def test_a_weight_is_the_ratio_of_scipys_normal_densities():
    centres, shares = np.array([[3.0, 0, 1], [0, -2, 0]]), np.array([0.75, 0.25])
    random = np.random.default_rng(0)
    batch = random.standard_normal((3, 4800)), random.random(4800)
    points, weights, _ = rare_events._draw(lambda u: 0 * u[:1], centres, shares, batch)
    mixture = sum(
        share * part * stats.multivariate_normal(centre, sd**2).pdf(points.T)
        for centre, share in zip(centres, shares, strict=True)
        for part, sd in ((5 / 6, 1), (1 / 6, 1.8))
    )
    assert weights == approx(stats.norm.pdf(points).prod(axis=0) / mixture)
    along = centres[0] @ points[:, :3000] / 10**0.5 - 10**0.5
    assert (ndtr(along) * 1500).astype(int).tolist() == (np.arange(3000) // 2).tolist()


@pytest.mark.parametrize("beta", [1, 4, 30])
def test_a_smooth_plane_takes_one_centre_and_few_draws(beta):
    event = failure_probability(plane(beta), 3, smooth=True)
    assert event.trusted
    assert event.q == approx(ndtr(-beta), rel=1.5 * event.error)
    assert event.centres == approx(beta * AXIS[None])
    assert event.typical == approx(tail_mean(beta) * AXIS, abs=0.1)
    # Without slices, a centred normal law has this relative variance for each draw.
    variance = np.expm1(beta**2 + log_ndtr(-2 * beta) - 2 * log_ndtr(-beta))
    assert event.samples < variance * (1.96 / 0.01) ** 2 / 10


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("joined", [False, True])
def test_two_modes_add_as_independent_tails(smooth, joined):
    def margins(u):
        modes = np.vstack([3.5 - u[0], 2 * (3.8 + u[1]), 7 - u[2], 3.6 - u[0]])
        return modes.min(axis=0)[None] if joined else modes

    event = failure_probability(margins, 3, smooth=smooth)
    tails = ndtr([-3.5, -3.8])
    assert event.trusted
    assert event.error <= 0.01
    assert event.q == approx(1 - (1 - tails).prod(), rel=0.015)
    assert event.typical[:2] == approx(stats.norm.pdf([3.5, 3.8]) * [1, -1] / tails.sum(), abs=0.06)
    if smooth:
        assert event.centres == approx(np.array([[3.5, 0, 0], [0, -3.8, 0]]), abs=1e-6)
    else:
        assert event.centres[0, 0] > 3.5
        assert len(event.centres) == 8


def test_the_stated_error_is_that_of_repeated_runs():
    def paraboloid(u):
        return (3 + 0.3 * (u[1] ** 2 + u[2] ** 2) - u[0])[None]

    exact = stats.chi2(2).expect(lambda square: ndtr(-3 - 0.3 * square))
    events = [failure_probability(paraboloid, 3, error=0.06, seed=seed, smooth=True) for seed in range(150)]
    scores = np.array([(event.q / exact - 1) / event.error * stats.norm.ppf(0.975) for event in events])
    assert (scores.mean(), scores.std()) == approx((0, 1), abs=0.2)
    assert np.mean([event.error for event in events]) > 0.045


def test_sampling_stops_at_its_budget_or_where_nothing_fails():
    event = failure_probability(plane(3), 3, error=1e-5, smooth=True, most_samples=30_000)
    assert not event.trusted
    assert 30_000 <= event.samples < 60_000
    nothing = failure_probability(lambda u: 0 * u[:1] + 0.5, 2, smooth=True)
    assert (nothing.q, nothing.error, nothing.samples, nothing.trusted) == (0, np.inf, 0, False)
    assert failure_probability(lambda u: 0 * u[:1] - 1, 2, smooth=True).q == approx(1, abs=0.01)


def test_draws_are_shared_by_the_root_of_the_normal_density_among_points_that_differ_and_matter():
    points = np.array([[3, 0.6], [0, 3.5], [3, 0], [0, -5.6], [-5.7, 0]])
    kept, shares = rare_events._distinct(points)
    roots = stats.norm.pdf([3, 3.5, 5.6]) ** 0.5
    assert (kept.tolist(), shares) == (points[[2, 1, 3]].tolist(), approx(roots / roots.sum()))


@pytest.mark.parametrize("betas", [(3, 3.3), (30, 30.03)])
@np.errstate(invalid="ignore")
def test_balanced_centres_are_the_means_of_normal_tails_and_share_by_their_probabilities(betas):
    first, second = betas
    starts = np.array([[first + 0.5, 0.7, 0.7], [0.7, -second - 0.5, 0.7], [0, 0, -60]])
    centres, shares = rare_events._balance(lambda u: np.vstack([first - u[0], second + u[1]]), starts, 0)
    means, tails = (
        [[tail_mean(first), 0, 0], [0, -tail_mean(second), 0]],
        np.append(ndtr([-first, -second]), 0),
    )
    assert centres == approx(np.array([*means, starts[2]]), abs=0.25)
    assert shares == approx(0.9 * tails / tails.sum() + 0.1 / 3, rel=0.2)


def test_the_error_matches_the_variance_of_paired_draws_with_one_more_heaviest():
    event = failure_probability(plane(4), 3, error=0.2, smooth=True)
    batch = rare_events._fresh_batch(3, event.samples, (0, 3, 0))
    weights = rare_events._draw(plane(4), event.centres, np.ones(1), batch)[1]
    variance = 2 * weights.reshape(-1, 2).var(axis=1, ddof=1).sum() + weights.max() ** 2
    assert (event.q, event.error) == approx((weights.mean(), 1.96 * variance**0.5 / weights.sum()))


def test_smooth_margins_need_only_form_and_one_round_of_probes():
    evaluated = []

    def margins(u):
        evaluated.append(u.shape[1])
        return np.vstack([plane(3)(u) / 100, 0 * u[0] + 1])

    event = failure_probability(margins, 3, smooth=True)
    assert event.centres == approx(3 * AXIS[None])
    assert sum(evaluated) - event.samples < 420
    assert failure_probability(plane(-1), 3, smooth=True).centres.tolist() == [[0, 0, 0]]


def test_a_probe_starts_form_on_a_mode_that_is_level_at_the_origin():
    def margins(u):
        return np.vstack([3.5 - u[0], np.minimum(3.8 + u[1], 1)])

    event = failure_probability(margins, 2, smooth=True)
    assert event.centres == approx(np.array([[3.5, 0], [0, -3.8]]), abs=1e-6)


def test_a_step_that_only_a_probe_meets_adds_its_normal_tail():
    event = failure_probability(lambda u: np.where(u[1:] < -3.8, -1, 3.5 - u[:1]), 2, smooth=True)
    assert event.q == approx(ndtr(-3.5) + ndtr(-3.8), rel=0.015)
    assert np.isfinite(event.centres).all()
    assert event.centres[:, 1].min() < -3.8


def test_subset_simulation_takes_a_stage_for_each_fifth_of_the_probability():
    calls = []

    def margins(u):
        calls.append(u)
        return np.vstack([plane(5)(u) / 100, 0 * u[0] + 1])

    points = failure_search._subset_simulation(margins, 3, np.random.default_rng(0))
    assert 120 <= points.shape[1] <= 200
    assert (AXIS @ points).min() > 5
    assert (AXIS @ points).mean() == approx(tail_mean(5), abs=0.05)
    assert len(calls) / 7 == approx(
        np.log(ndtr(-5)) / np.log(0.2), abs=1.5
    )  # six steps, and a look at the level


def test_centres_match_a_hand_choice_of_the_farthest_points():
    points = np.array([[0, 5], [4, 0.5], [4, 0], [0, 5.2], [0, -7.5], [4, 1.2], [-7.6, 0]])
    expected = [[4, 0.25], [0, -7.5], [0, 5.1], [4, 1.2], points[:-1].mean(axis=0)]
    assert failure_search._cluster_centres(points) == approx(np.array(expected))
