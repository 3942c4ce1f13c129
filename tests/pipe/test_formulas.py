"""The short formulas of pipe/, against closed forms and published tables."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from reldb.pipe import stress, tolerance
from reldb.pipe.bending import curvature_of_axis
from reldb.pipe.categories import required_probability
from reldb.pipe.grades import Grade, find_grade


def test_curvature_of_a_parabola_matches_its_closed_form():
    x = np.arange(-3, 4, 0.5)
    assert curvature_of_axis(x, 0.3 * x**2) == approx(0.6 / (1 + (0.6 * x[1:-1]) ** 2) ** 1.5)


def test_curvature_at_uneven_stations_is_that_of_the_circle():
    x = np.array([100, 101, 103, 103.5, 107])
    assert curvature_of_axis(x, -np.sqrt(2000**2 - x**2)) == approx([1 / 2000] * 3, rel=1e-4)


def test_stresses_match_a_hand_calculation():
    assert stress.hoop_stress(6, 1020, 10) == approx(300)
    assert stress.axial_stress(300, 50) == approx(90 - 123.6)
    assert stress.mises_stress(300, -500) == approx(700)
    hoop, warming = np.full(3, 300.0), np.array([590 / 2.472, 0, np.nan])
    assert stress.governing_stress(hoop, warming, "mises") == approx([700, 71100**0.5, 300])
    assert stress.governing_stress(hoop, warming, "greater") == approx([700, 300, 300])
    assert stress.governing_stress(hoop, warming, "hoop") == approx(hoop)


@pytest.mark.parametrize(
    ("group", "row"),
    [
        ("А(а)", [0.99] * 5),
        ("А(б)", [0.95] * 5),
        ("Б(а)", [0.95] * 5),
        ("Б(б)", [0.95, 0.95, 0.9, 0.9, 0.9]),
        ("Б(в)", [0.95, 0.95, 0.9, 0.9, 0.9]),
        ("В", [0.95, 0.9, 0.9, 0.8, 0.8]),
    ],
)
def test_required_probabilities_match_the_methods_table(group, row):
    for numerals in (["I", "II", "III", "IV", "V"], "12345"):
        assert [required_probability(f"{group} {numeral}") for numeral in numerals] == row
        assert [required_probability(f"{numeral} {group}") for numeral in numerals] == row
    assert required_probability(group) == row[0]


def test_liquefied_gas_is_strictest_and_a_numeral_names_no_group():
    assert [required_probability(text) for text in ("LPG", "IV", "III")] == [0.99, None, None]


def test_grades_match_api_5l_and_an_override_takes_every_name():
    found = find_grade("API 5L L360NB PSL2")
    assert (found.yield_mpa, found.tensile_mpa) == (360, 460)
    own = Grade("X52", 359, 455)
    assert [find_grade(name, [own]) for name in ("X52", "L360", "B/X42", None)] == [own, own, None, None]
    assert find_grade("X60", [own]).yield_mpa == 415


def test_combined_sd_matches_the_variance_of_a_sum():
    found = tolerance.combined_sd(np.array([2, -3]), np.array([0.1, 0.2]), np.array([[1, 0.5], [0.5, 1]]))
    assert found == approx(math.sqrt(0.04 + 0.36 - 0.12))


def test_cheapest_normal_tails_match_scipys_minimiser():
    def cost(lower):
        return 2 * stats.norm.isf(lower) + 7 * stats.norm.isf(0.1 - lower)

    best = optimize.minimize_scalar(cost, bounds=(0, 0.1), options={"xatol": 1e-10}).x
    assert tolerance.cheapest_normal_tails(0.1, 2, 7) == approx((best, 0.1 - best), rel=1e-5)


def test_an_empirical_law_has_weibulls_plotting_positions():
    values = np.random.default_rng(0).gamma(3, size=39)
    law = tolerance.EmpiricalLaw.of(values, np.full(39, 2.5))
    assert law.quantile([0.03, 0.8]) == approx(np.quantile(values, [0.03, 0.8], method="weibull"))
    assert law.least_tails == approx((1 / 40, 1 / 40))
    weighted = tolerance.EmpiricalLaw.of(np.array([5.0, 1.0]), np.array([3.0, 1.0]))
    assert weighted.least_tails == approx((0.75 / 3, 1 - 1.75 / 3))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("costs", [(2, 3), (5, 2), (2, 900), (900, 2)])
def test_cheapest_empirical_tails_match_a_search_of_a_grid(seed, costs):
    values = np.random.default_rng(seed).normal(size=39)
    lower = np.linspace(0.025, 0.285, 261)
    low, high = np.quantile(values, [lower, 0.69 + lower], method="weibull")
    best = lower[np.argmin(costs[1] * high - costs[0] * low)]
    law = tolerance.EmpiricalLaw.of(values, np.ones(39))
    assert law.cheapest_tails(0.31, *costs) == approx((best, 0.31 - best))


def test_the_weld_toe_matches_a_hand_calculation():
    assert tolerance.allowable_concentration(10_000, 0.5, 0.6, 3, 0.001, 2) == approx(3)
    assert tolerance.least_toe_radius(2, 3, 10, 1.5) == approx((8.52 + 2.454 + 0.716 - 2.225) / 3.756)
    assert tolerance.least_toe_radius(0, 0, 10, 1.5) == 0
