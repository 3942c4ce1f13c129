"""The sampler on known answers. Run as a script with a problems file, it prints how it fares on each."""

import json
import sys
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.special import log_ndtr, ndtr

from reldb.stats.design_points import design_point
from reldb.stats.marginals import OftenZero, Parametric, Truncated
from reldb.stats.rare_events import failure_probability

FUNCTIONS = {name: getattr(np, name) for name in ("pi", "sqrt", "exp", "sin", "where", "abs")} | {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "__builtins__": {},
}


def from_normal(law, u):
    if law["dist"] == "uniform":
        return law["low"] + (law["high"] - law["low"]) * ndtr(u)
    if law["dist"] == "exponential":
        return -log_ndtr(-u) / law["rate"]
    if law["dist"] == "gumbel_max":
        return law["mean"] - law["sd"] * 6**0.5 / np.pi * (np.euler_gamma + np.log(-log_ndtr(u)))
    return Parametric(law["dist"], law["mean"], law["sd"]).from_normal(u)


def solve(problem, **options):
    code = compile(problem["g"], problem["name"], "eval")

    def limit_state(points):
        rows = zip(problem["inputs"].items(), points, strict=True)
        return eval(code, FUNCTIONS, {name: from_normal(law, row) for (name, law), row in rows})[None]

    return failure_probability(limit_state, len(problem["inputs"]), **options)


@pytest.mark.parametrize("smooth", [False, True])
def test_benchmark_problems_are_never_confidently_wrong(shared_data, smooth):
    problems = json.loads((shared_data / "reliability-problems.json").read_text())["problems"]
    found = {
        problem["name"]: solve(problem, error=0.05, smooth=smooth, most_samples=100_000)
        for problem in problems
    }
    for problem in problems:
        event = found[problem["name"]]
        assert not event.trusted or event.q == pytest.approx(problem["pf"], rel=2 * event.error), problem[
            "name"
        ]
    assert {name for name, event in found.items() if not event.trusted} <= {"RP63"}


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("beta", [-2, 0.5, 3, 6, 12, 30])
def test_a_plane_has_its_normal_tail(beta, smooth):
    def plane(u):
        return beta - (u[:1] + u[1:2] - u[2:]) / 3**0.5

    event = failure_probability(plane, 3, smooth=smooth)
    assert event.trusted
    assert event.q == pytest.approx(ndtr(-beta), rel=0.02, abs=0)
    point = design_point(plane, event.centres)
    assert (point.beta, *point.direction**2) == pytest.approx((beta, 1 / 3, 1 / 3, 1 / 3), abs=1e-6)


def test_a_mode_that_no_gradient_points_to_is_found():
    event = failure_probability(lambda u: np.where(u[1:2] < -4.5, -1, 5 - u[:1]), 6, error=0.03)
    assert event.trusted
    assert event.q == pytest.approx(ndtr(-5) + ndtr(-4.5), rel=0.06)


def test_the_outside_of_a_sphere_has_its_chi_square_tail():
    event = failure_probability(lambda u: 45 - (u * u).sum(axis=0)[None], 4, error=0.05)
    assert event.trusted
    assert event.q == pytest.approx(stats.chi2.sf(45, 4), rel=0.1)


def test_a_missed_target_or_no_failure_is_not_trusted():
    assert not failure_probability(
        lambda u: 5 - u[:1] - u[1:] ** 2, 2, error=0.002, most_samples=30_000
    ).trusted
    nothing = failure_probability(lambda u: 1 + u[:1] ** 2, 2)
    assert (nothing.trusted, nothing.error) == (False, np.inf)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Parametric("lognormal", stats.lognorm.mean(0.4), stats.lognorm.std(0.4)), stats.lognorm(0.4)),
        (Parametric("weibull", stats.weibull_min.mean(25), stats.weibull_min.std(25)), stats.weibull_min(25)),
        (
            Parametric("weibull", stats.weibull_min.mean(0.7), stats.weibull_min.std(0.7)),
            stats.weibull_min(0.7),
        ),
        (Truncated(Parametric("normal", 10, 2), 6, 15), stats.truncnorm(-2, 2.5, 10, 2)),
        (Truncated(Parametric("normal", 0, 1), low=3), stats.truncnorm(3, np.inf)),
    ],
)
def test_laws_match_scipy_in_both_tails(ours, theirs):
    u = np.linspace(-6, 6, 25)
    expected = np.where(u < 0, theirs.ppf(ndtr(u)), theirs.isf(ndtr(-u)))
    assert ours.from_normal(u) == pytest.approx(expected, rel=1e-7)
    assert ours.to_normal(expected) == pytest.approx(u, abs=1e-5)
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()))


def test_a_law_that_is_often_zero_keeps_its_share_and_mean():
    law = OftenZero(Parametric("lognormal", 4, 1), 0.1)
    assert ndtr(law.to_normal(np.zeros(1))) == pytest.approx(0.9)
    assert law.mean == pytest.approx(0.4, rel=0.002)


if __name__ == "__main__":
    for problem in json.loads(Path(sys.argv[1]).read_text())["problems"]:
        events = [
            solve(problem, error=0.02, seed=n, smooth=n < 10, most_samples=1_000_000) for n in range(20)
        ]
        errors = np.array([abs(event.q / problem["pf"] - 1) for event in events])
        covered = sum(error <= event.error for error, event in zip(errors, events, strict=True))
        print(
            f"| {problem['name']} | {len(problem['inputs'])} | {problem['pf']:.1e} "
            f"| {sum(event.trusted for event in events)} | {covered} | {100 * errors.max():.1f} |",
            flush=True,
        )
