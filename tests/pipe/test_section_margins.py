"""A section against the guide's formulas written out, their numerical slopes, and normal tails."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from reldb.pipe import section as model

MEANS = np.array([410, 0.01, 6, 10, 55, -4e-4])
SDS = np.array([20, 0.002, 0.3, 0.25, 6, 1e-4])
LAWS = dict(zip(model.VARIABLES, zip(MEANS, SDS, strict=True), strict=True))
FACTORS = {"defect_factor": 6, "pressure_profile": 0.9, "temperature_profile": 0.8}


def state(values, power=False):
    """The strength, the hoop stress, and the axial stress in the tension and compression fibres."""
    strength, area, pressure, wall, warming, curvature = values
    hoop = pressure * 0.9 * 1000 / (2 * wall)
    axial, bending = 0.3 * hoop - 2.472 * warming * 0.8, 206_000 * 1.02 * abs(curvature) / 2
    return strength * ((1 - area) ** 6 if power else 1 - 6 * area), hoop, axial + bending, axial - bending


def margins(values, power=False):
    strength, hoop, tension, compression = state(values, power)
    assert compression < 0 < tension
    biaxial = math.sqrt(strength**2 - 0.75 * hoop**2) - 0.5 * hoop - abs(compression)
    return np.array([strength - hoop, strength - tension, biaxial])


def assert_linearised(found, margin, parts, correlation=0.0):
    sd = math.sqrt(parts @ parts + 2 * correlation * parts[2] * parts[4])
    assert astuple(found)[2:6] == approx((margin, sd, margin / sd, norm.sf(margin / sd)), rel=1e-5)
    assert list(found.shares.values()) == approx(parts**2 / (parts @ parts), rel=1e-5)


@pytest.mark.parametrize("power", [False, True])
def test_linearised_margins_match_central_differences(section, power):
    pipe = section(**LAWS, **FACTORS, defect_as_power=power, load_correlation=0.4)
    parts = [(margins(MEANS + h, power) - margins(MEANS - h, power)) / 2e-4 for h in np.diag(1e-4 * SDS)]
    found = [model.hoop_margin(pipe), *(model.fibre_margin(pipe, fibre) for fibre in model.FIBRES)]
    for each in zip(found, margins(MEANS, power), np.transpose(parts), strict=True):
        assert_linearised(*each, correlation=0.4)


def test_the_published_margin_matches_the_guides_program(section):
    pipe = section(**LAWS, **FACTORS, defect_as_power=True, load_correlation=0.4)
    strength, hoop, _, compression = state(MEANS)
    x, r = 2 * hoop, math.sqrt(strength**2 - 0.75 * hoop**2)
    slopes = [
        410 * 0.94**2 / r,
        2 * 6 * 410**2 * (0.06 - 1) / r,
        (0.1875 * x**2 / r - 0.275 * x) / 6,
        (0.1875 * x**2 / r + 0.025 * x) / 10,
        2.472 * 0.8,
        206_000 * 1.02 / 2,
    ]
    assert_linearised(model.published_margin(pipe, "compression"), r - 0.125 * x + compression, slopes * SDS)
    assert model.published_margin(pipe, "tension") == model.fibre_margin(
        section(**LAWS, **FACTORS), "tension"
    )


def test_the_compression_margin_ends_where_its_root_does(section):
    edge = 300 * 0.75**0.5
    inside, outside = (section(yield_strength=edge + change) for change in (0.1, -0.1))
    assert model.fibre_margin(inside, "compression").q == 1
    assert (
        model.fibre_margin(outside, "compression").q
        is model.published_margin(outside, "compression").q
        is None
    )
    assert model.hoop_margin(section(yield_strength=300.5)).q == 0


def test_the_limit_state_is_the_strength_less_each_stress(section):
    pipe = section(**LAWS, **FACTORS, load_correlation=0.6)
    u = np.array([1.0, -0.5, 2.0, -1.0, 0.5, 1.5])
    scores = np.array([1.0, -0.5, 2.0, -1.0, 0.6 * 2 + 0.8 * 0.5, 1.5])
    strength, hoop, tension, compression = state(MEANS + SDS * scores)
    mises = [math.sqrt(hoop**2 - hoop * axial + axial**2) for axial in (compression, tension)]
    assert pipe.limit_state(u[:, None])[:, 0] == approx(
        strength - np.array([hoop, compression, tension, *mises])
    )


def test_shares_of_correlated_loads_are_those_of_their_own_slopes(section):
    pipe = section(wall=(10, 1), pressure=(6, 1), temperature_difference=(35, 1), load_correlation=0.6)
    # 2 pressure + 5 wall + 3 heating, where heating = 0.6 pressure + 0.8 of an independent score.
    shares = pipe.shares_along(np.array([2 + 1.8, 5, 2.4]))
    assert shares == approx({"pressure": 4 / 38, "wall": 25 / 38, "temperature_difference": 9 / 38})


def test_idle_variables_and_a_lone_load_are_not_drawn_or_coupled(section):
    pipe = section(**LAWS, temperature_profile=0, load_correlation=0.5)
    assert (pipe.random, pipe.coupling) == (("yield_strength", "pressure", "wall", "curvature"), 0)
    assert section(**FACTORS).base_metal().weakening(np.array(0.1)) == 1
    assert section(defect_factor=2, defect_as_power=True).weakening(np.array(1.5)) == 0


def test_stresses_at_the_test_match_a_hand_calculation(section):
    found = model.mean_state(model.under_test(section(**FACTORS), 8, 10))
    assert (found.strength, found.hoop) == approx((385.4, 400))
    assert found.axial == approx({"tension": 95.28 + 42.024, "compression": 95.28 - 42.024})


@pytest.mark.parametrize("beta", [5, 0.5, -0.5, -2])
def test_a_hoop_failure_has_its_normal_tail(section, beta):
    pipe = section(
        yield_strength=(300 + 25 * beta, 20), pressure=(6, 0.3), temperature_difference=0, curvature=0
    )
    event = model.section_probability(pipe)
    assert event.trusted
    assert 0 < event.error <= 0.01
    assert event.q == approx(norm.sf(beta), rel=2 * event.error)
    assert min(event.q, 1 - event.q) == approx(norm.sf(abs(beta)), rel=0.02)
    assert event.error * event.q <= 0.01 * norm.sf(abs(beta)) * 1.02
    if beta < 0:
        assert event.error * event.q > 0.001 * norm.sf(-beta)
        assert (event.centres.tolist(), event.typical.tolist()) == ([[0, 0]], [0, 0])


@pytest.mark.parametrize(("strength", "q"), [(300.5, 0), (299.5, 1), ((337.5, 1), 0)])
def test_an_outcome_that_no_draw_changes_is_exact(section, strength, q):
    event = model.section_probability(section(yield_strength=strength, temperature_difference=0, curvature=0))
    assert astuple(event)[:4] == (q, 0, True, 0)
    assert not len(event.centres)


def test_a_section_that_never_holds_has_the_rule_of_three(section):
    event = model.section_probability(section(yield_strength=(100, 1)))
    assert (event.q, event.error, event.centres.tolist()) == (1, approx(3 / event.samples), [[0]])


@pytest.mark.parametrize(
    ("ends", "power", "middle"), [((7, 1), 2, 5), ((7, 1), 1, 4), ((8, 0.5), 0, 2), ((9, -1), 0, 4)]
)
def test_a_profile_has_the_power_mean_at_its_middle(ends, power, middle):
    assert model.profile_between(np.array(ends, float), np.array([0, 0.5, 1]), power) == approx(
        [ends[0], middle, ends[1]]
    )


@pytest.mark.parametrize("spare", [0.3, -0.3])
def test_only_the_worst_corner_of_the_laws_decides_whether_safety_is_certain(section, spare):
    # At 37 sds the hoop stress is 337 MPa, and the weld keeps 0.8 of the strength.
    laws = {
        "yield_strength": (337 / 0.8 + 37 + spare, 1),
        "defect_area": (0.063, 0.001),
        "pressure": (6, 0.02),
    }
    pipe = section(**laws, defect_factor=2, temperature_difference=0, curvature=0)
    assert model.section_probability(pipe).error == (0 if spare > 0 else math.inf)


def test_the_least_tension_is_tension_and_a_negative_strength_is_none(section):
    pipe = section(temperature_difference=89.5 / 2.472, curvature=0)
    assert (
        model.fibre_margin(pipe, "tension").margin_mpa == model.published_margin(pipe, "tension").margin_mpa
    )
    assert model.fibre_margin(pipe, "tension").margin_mpa == approx(409.5)
    assert model.mean_state(section(yield_strength=-5)).strength == 0


def test_a_median_that_just_holds_is_sampled_at_its_design_point_from_seed_0(section):
    pipe = section(yield_strength=(300.5, 0.25), temperature_difference=0, curvature=0)
    event = model.section_probability(pipe)
    assert event.centres == approx(np.array([[-2]]))
    assert event.q == model.section_probability(pipe, seed=0).q == approx(norm.sf(2), rel=0.01)
