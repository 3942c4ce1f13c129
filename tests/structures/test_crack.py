import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.special import ellipe

from reldb.pipe.crack import newman_raju

HOOP = 39  # MPa of hoop stress to 1 MPa in the example's 720 × 9 pipe


@pytest.mark.parametrize("exponent", [2, 3, 4.5])
def test_years_match_closed_form_paris_growth(calc, exponent):
    result = calc("crack", geometry_factor=1.2, paris_exponent=exponent, crack_depth="0.01 mm")
    start, end, power = 1e-5, result.critical_depth_mm / 1000, 1 - exponent / 2
    integral = (end**power - start**power) / power if power else math.log(end / start)
    assert result.years == approx(
        integral / (250 * 1.65e-11 * (1.2 * 2.5 * HOOP * math.sqrt(math.pi)) ** exponent)
    )


def test_growth_with_newman_raju_matches_the_differential_equation(calc):
    result = calc("crack")

    def rate(_, depth):
        return 250 * 1.65e-8 * (newman_raju(depth, 120, 9) * 2.5 * HOOP * np.sqrt(np.pi * depth / 1000)) ** 3

    assert solve_ivp(rate, (0, result.years), [2.5], rtol=1e-10, atol=1e-12).y[0, -1] == approx(
        result.critical_depth_mm
    )


def test_critical_depths_match_the_closed_forms_of_both_modes(calc):
    brittle = calc("crack", geometry_factor=1.2, toughness="25 MPa*m^0.5")
    assert brittle.critical_depth_mm == approx(1000 * (25 / (1.2 * 5.4 * HOOP)) ** 2 / math.pi)
    long = calc("crack", geometry_factor=1.2, crack_length="900 mm")
    used, bulging = 5.4 * HOOP / 435, 3.3 + 0.032 * 125
    assert long.critical_depth_mm == approx(9 * (1 - used) / (1 - used / bulging))
    assert (brittle.critical_mode, long.critical_mode) == ("fracture", "collapse")


def test_newman_raju_has_the_known_limits_and_no_step_between_its_branches():
    assert newman_raju(np.array(1e-4), 1000, 10) == approx(1.12, rel=0.01)  # an edge crack
    assert newman_raju(np.array(1e-4), 2e-4, 10) == approx(1.04 * 1.1 / ellipe(0), rel=0.001)  # a half circle
    assert newman_raju(np.array(5 - 1e-9), 10, 10) == approx(
        newman_raju(np.array(5 + 1e-9), 10, 10), rel=0.001
    )


def test_newman_raju_matches_a_worked_half_circle_through_half_the_wall():
    narrow_plate = math.cos(math.pi * 5 / 50 * math.sqrt(0.5)) ** -0.5
    intensity = newman_raju(np.array(5.0), 10, 10) * narrow_plate * 100 * math.sqrt(math.pi * 0.005)
    assert intensity == approx(10.4, abs=0.05)


def test_without_a_depth_life_starts_at_the_allowable_one(calc):
    given, bare = calc("crack"), calc("crack", crack_depth=None)
    assert bare.years == approx(given.years - given.years_to_allowable)
    assert bare.permitted_pressure_mpa == approx(5.4)
    assert (given.verdict, bare.verdict) == ("met", "not-met")


def test_the_end_of_the_range_caps_the_depth_and_says_so(calc):
    result = calc("crack", max_pressure="2.5 MPa", mean_pressure=None)
    assert (result.critical_depth_mm, result.critical_mode, result.warnings[0].code) == (
        7.2,
        "range",
        "beyond-range",
    )


def test_no_cycles_a_critical_crack_and_a_pipe_too_weak(calc):
    assert calc("crack", cycles_per_year=0).years is None
    assert calc("crack", crack_depth="7 mm").years == 0
    weak = calc("crack", max_pressure="12 MPa", crack_depth=None, required_life=None)
    assert (weak.critical_depth_mm, weak.years, weak.verdict) == (0, 0, "not-met")


def test_a_grade_gives_its_minimum_strengths(calc):
    assert (
        calc("crack", grade="L360", yield_strength=None, tensile_strength=None).flow_stress_mpa
        == (360 + 460) / 2
    )


def test_a_grade_takes_the_users_own_minimums(db, load, calc):
    by_grade = {"grade": "17Г1С", "yield_strength": None, "tensile_strength": None}
    assert [warning.code for warning in calc("crack", **by_grade).warnings] == ["unchecked-minimum"]
    load("segments", "segment,length_km\nS,10\n")
    db.grades("17G1S", yield_mpa=330, tensile_mpa=470)
    own = calc("crack", **by_grade)
    assert (own.flow_stress_mpa, own.warnings) == (400, ())


def test_a_life_cut_short_by_the_end_of_the_range_is_undecided(calc):
    low = {"max_pressure": "2.5 MPa", "mean_pressure": "2 MPa"}
    assert calc("crack", **low).verdict == "met"
    short = calc("crack", **low, required_life="500 years")
    assert (short.verdict, short.published.critical_mode) == ("undecided", "range")
    assert calc("crack", **low, required_life="500 years", geometry_factor=2).verdict == "not-met"


@pytest.mark.parametrize("factor", [1000, 1000**-0.5])
def test_a_paris_coefficient_for_millimetres_is_questioned(calc, factor):
    result = calc("crack", paris_coefficient=1.65e-11 * factor)
    assert [warning.code for warning in result.warnings] == ["unusual-growth"]
