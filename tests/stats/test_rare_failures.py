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
